import json
import sys
from pathlib import Path

PLUGIN = str(Path(__file__).with_name("queue_plugin.py"))
COMMAND = [sys.executable, "-m", "schedkit"]
QUICK = ("--iterations", "300", "--workers", "1", "-a", "anneal")
# Shortest first is optimal: c, b, a end at 1, 3 and 6. As listed, they end at 3, 5 and 6.
JOBS = [{"job": "a", "hours": 3}, {"job": "b", "hours": 2}, {"job": "c", "hours": 1}]
BEST, AS_LISTED = 10, 14


def write_json(name, data):
    Path(name).write_text(json.dumps(data), encoding="utf-8")
    return str(name)


def read_json(name):
    return json.loads(Path(name).read_text(encoding="utf-8"))


def queue(name="queue.json", jobs=JOBS, **more):
    return write_json(name, {"problem": "queue", "jobs": jobs, **more})


def plan(*jobs, **more):
    return write_json("plan.json", {"plan": {"turns": [{"job": job} for job in jobs]}, **more})
