"""Which set-up applies between two products."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from schedkit.timeline.changeovers.rows import Attribute, Changeover, Switch

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Changeovers:
    """Looks set-ups up in the tables as they are, without expanding them.

    `groups` gives each machine's other names. A row for an earlier name wins over a later one's.
    """

    class Own(NamedTuple):
        """The set-up of a recipe or a route, and the cost of an hour of its run."""

        product: str
        setup_time: float | None
        setup_cost: float | None
        run_cost: float

    class Setup(NamedTuple):
        time: float
        cost: float
        forbidden: bool = False

    def __init__(
        self,
        changeovers: Sequence[Changeover] = (),
        attributes: Sequence[Attribute] = (),
        switches: Sequence[Switch] = (),
        groups: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        self._groups = groups or {}
        self._named = {row.machine for row in changeovers} | {row.machine for row in switches}
        self._rows: dict[str | None, dict[tuple[str | None, str], Changeover]] = defaultdict(dict)
        for row in changeovers:
            self._rows[row.machine][row.from_product, row.to_product] = row
        self._switches = {(s.attribute, s.from_value, s.to_value, s.machine): s for s in switches}
        self._values: dict[str, dict[str | None, str | None]] = {s.attribute: {} for s in switches}
        for own in attributes:
            if own.attribute in self._values:
                self._values[own.attribute][own.product] = own.value

    def matter(self, machine: str) -> bool:
        """Whether a set-up on that machine can depend on the product before."""
        return bool(self._switches or any(map(self._rows.get, (None, *self.names(machine)))))

    def rows(self, machine: str, before: str | None, product: str) -> list[Changeover]:
        """The `changeovers` rows for the pair: the machine's own first, then that for all."""
        found: list[Changeover] = []
        for owner in (*self.names(machine), None):
            row = self._rows.get(owner, {}).get((before, product))
            if row and not (found and owner):
                found.append(row)
        return found

    def setup(self, machine: str, before: str | None, own: Own) -> Setup:
        rows = self.rows(machine, before, own.product)
        parts: list[Any] = rows[:1] or [own]
        for attribute, values in () if rows else self._values.items():
            parts += self._switch(attribute, values.get(before), values.get(own.product), machine)
        time = cost = 0.0
        for part in parts:
            hours = part.setup_time or 0.0
            time += hours
            cost += hours * own.run_cost if part.setup_cost is None else part.setup_cost
        return Changeovers.Setup(time, cost, any(row.forbidden for row in rows))

    def matrices(
        self, machine: str, befores: Sequence[str | None], owns: Sequence[Own]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Times and costs, by product before and after. A forbidden pair costs infinity."""
        import numpy as np

        terms, listed = self.beyond_own(machine, befores, [own.product for own in owns])
        terms += np.reshape([_terms(own) for own in owns], (-1, 3)) * ~listed[..., None]
        costs = terms[..., 1] + terms[..., 2] * np.array([own.run_cost for own in owns])
        return terms[..., 0].copy(), costs

    def beyond_own(
        self, machine: str, befores: Sequence[str | None], afters: Sequence[str]
    ) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
        """By pair: what these tables say, and whether that replaces the run's own set-up.

        They say the hours, the cost that is given, and the hours that go at the run's cost.
        """
        import numpy as np

        terms = np.zeros((len(befores), len(afters), 3))
        for attribute, values in self._values.items():
            olds, rows = _numbered([values.get(before) for before in befores])
            news, columns = _numbered([values.get(after) for after in afters])
            table = np.zeros((len(olds), len(news), 3))
            for old, row in olds.items():
                for new, column in news.items():
                    for switch in self._switch(attribute, old, new, machine):
                        table[row, column] = _terms(switch)
            terms += table[np.ix_(rows, columns)]
        listed, for_all, own = np.zeros((3, *terms.shape[:2]), bool)
        for owner in (None, *reversed(self.names(machine))):
            if found := self._listed(owner, befores, afters):
                at_rows, at_columns, given = zip(*found, strict=True)
                terms[at_rows, at_columns] = [_terms(row) for row in given]
                listed[at_rows, at_columns] = True
                (own if owner else for_all)[at_rows, at_columns] = [row.forbidden for row in given]
        terms[for_all | own, 1] = np.inf
        return terms, listed

    def is_named(self, machine: str) -> bool:
        """Whether any row names this machine, or a group of it."""
        return bool(self.names(machine))

    def names(self, machine: str) -> tuple[str, ...]:
        """Those of its names that any row gives. Machines with the same have the same set-ups."""
        return tuple(filter(self._named.__contains__, (machine, *self._groups.get(machine, ()))))

    def likeness(self, product: str | None) -> Hashable:
        """The same for products that these tables treat alike."""
        if product in self._products_in_rows:
            return product
        return tuple(values.get(product) for values in self._values.values())

    @functools.cached_property
    def _products_in_rows(self) -> set[str | None]:
        return {product for table in self._rows.values() for pair in table for product in pair}

    def _switch(
        self, attribute: str, old: str | None, new: str | None, machine: str
    ) -> list[Switch]:
        """The row that wins, if the value changes and any row matches."""
        if old != new:
            owners = (*self.names(machine), None)
            for source in (old, None) if old is not None else (None,):
                for target in (new, None) if new is not None else (None,):
                    for owner in owners:
                        if row := self._switches.get((attribute, source, target, owner)):
                            return [row]
        return []

    def _listed(
        self, machine: str | None, befores: Sequence[str | None], afters: Sequence[str]
    ) -> list[tuple[int, int, Changeover]]:
        """The rows among these pairs, found from whichever side is shorter."""
        table = self._rows.get(machine, {})
        if len(table) > len(befores) * len(afters):
            return [
                (i, j, row)
                for i, before in enumerate(befores)
                for j, after in enumerate(afters)
                if (row := table.get((before, after)))
            ]
        rows, columns = _places(befores), _places(afters)
        return [
            (i, j, row)
            for (before, after), row in table.items()
            for i in rows.get(before, ())
            for j in columns.get(after, ())
        ]


def _terms(row: Any) -> tuple[float, float, float]:
    hours = row.setup_time or 0.0
    return (hours, 0.0, hours) if row.setup_cost is None else (hours, row.setup_cost, 0.0)


def _places(names: Sequence[str | None]) -> dict[str | None, list[int]]:
    places: dict[str | None, list[int]] = {}
    for place, name in enumerate(names):
        places.setdefault(name, []).append(place)
    return places


def _numbered(names: Sequence[str | None]) -> tuple[dict[str | None, int], list[int]]:
    """A number for each different name, and the names as those numbers."""
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    return numbers, [numbers[name] for name in names]
