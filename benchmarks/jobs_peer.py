"""PyJobShop on one jobs instance. It runs where PyJobShop is installed, and prints the cost.

python benchmarks/jobs_peer.py FILE SECONDS

It knows whole hours, groups, zero wait, one machine's changeovers, and tardiness or the makespan.
"""

import json
import sys
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

from pyjobshop import Model


def main() -> None:
    data, model = json.loads(Path(sys.argv[1]).read_text()), Model()
    members, routes, firsts = defaultdict(list), defaultdict(lambda: defaultdict(list)), {}
    for row in data["machines"]:
        machine = model.add_machine()
        for name in {row["machine"], row.get("group")}:
            members[name].append(machine)
    for row in data["routes"]:
        routes[row["product"]][row.get("step", 1)].append(row)
    # An initial product becomes a task in the first hour, which puts everything off by one.
    offset = int("changeovers" in data)
    if offset:
        task = firsts[data["machines"][0]["initial_product"]] = model.add_task(latest_start=0)
        model.add_mode(task, machine, 1)
    for order in data["orders"]:
        due = order["due"] + offset if "due" in order else None
        job = model.add_job(weight=order.get("late_rate", 1), due_date=due)
        steps = [
            (model.add_task(job), rows) for _, rows in sorted(routes[order["product"]].items())
        ]
        firsts[order["product"]] = steps[0][0]
        for task, rows in steps:
            for row in rows:
                for own in members[row["machine"]]:
                    model.add_mode(task, own, row["hours"])
        for (task, rows), (then, _) in pairwise(steps):
            link = (
                model.add_end_at_start
                if rows[0].get("max_wait") == 0
                else model.add_end_before_start
            )
            link(task, then)
    for row in data.get("changeovers", ()):
        model.add_setup_time(
            machine, firsts[row["from_product"]], firsts[row["to_product"]], row["setup_time"]
        )
    is_dated = "due" in data["orders"][0]
    model.set_objective(weight_makespan=int(not is_dated), weight_total_tardiness=int(is_dated))
    print(model.solve(time_limit=float(sys.argv[2]), display=False, num_workers=2).objective)


if __name__ == "__main__":
    main()
