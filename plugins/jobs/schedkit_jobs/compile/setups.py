"""Changeovers and switches, as set-up classes."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from schedkit_jobs import data
from schedkit_jobs.index import InstanceIndex


def compile_setups(index: InstanceIndex, modes: Any) -> Any:
    """The changeovers between classes. Fills in each mode's class.

    Machines that the same rows apply to share a table, and products that are alike share a class.
    A machine that no row applies to has one class, with no changeover.
    """
    rules, names = index.changeovers, [*(row.product for row in index.problem.products), None]
    sharing: dict[Hashable, list[int]] = {}
    machines = list(index.machines)
    for number, name in enumerate(machines):
        if rules.matter(name):
            sharing.setdefault(rules.names(name), []).append(number)
    tables, size = [np.zeros(1, data.CHANGEOVER)], 1
    for members in sharing.values():
        uses, machine = np.isin(modes["machine"], members), machines[members[0]]
        classes: dict[Hashable, int] = {}
        examples: list[Any] = []
        class_of = np.zeros(len(names), int)
        for product in np.unique(modes["product"][uses]).tolist():
            class_of[product] = classes.setdefault(rules.likeness(names[product]), len(classes))
            examples += [names[product]] * (len(classes) - len(examples))
        terms, listed = rules.beyond_own(machine, examples, examples)
        table = np.zeros(listed.shape, data.CHANGEOVER)
        table["listed"], table["forbidden"] = listed, np.isinf(terms[..., 1])
        table["time"], table["cost"], table["unpriced"] = np.moveaxis(terms, 2, 0)
        for before, after in np.argwhere(table["forbidden"]).tolist():
            # The checker prices a forbidden set-up all the same.
            row = rules.rows(machine, examples[before], examples[after])[0]
            table["cost"][before, after] = row.setup_cost or 0.0
        own = class_of[modes["product"][uses]]
        modes["row"][uses], modes["column"][uses] = size + own * len(classes), own
        tables.append(table.ravel())
        size += table.size
    return np.concatenate(tables)
