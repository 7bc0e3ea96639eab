"""Other people's results, from CSV files."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from pydantic import NonNegativeFloat

from schedkit.core.errors import Fault, InputError, InputWarning, did_you_mean
from schedkit.core.schema import Column, Name, Record, Row
from schedkit.files import read_table_file
from schedkit.study.spec import Spec

Figures = dict[str, dict[str, list[tuple[float | None, float | None]]]]
"""By label and instance: each run's cost and seconds."""

NOT_RUN_HERE = " (not run here)"


class _Figure(Row):
    instance: Name
    algorithm: Name | None = None
    cost: float | None = None
    seconds: Annotated[NonNegativeFloat | None, Column(unit="s")] = None
    seed: Name | None = None


class _Sheet(Record):
    results: tuple[_Figure, ...]


def read_competitors(
    spec: Spec, folder: Path, instances: Sequence[str], faults: list[Fault]
) -> Figures:
    found: Figures = {}
    for path in (folder / name for name in spec.competitors):
        try:
            rows = read_table_file(path, _Sheet).results
        except InputError as error:
            faults += error.faults
            continue
        names = set(instances)
        known = [row for row in rows if row.instance in names]
        if not any(row.cost is not None for row in known):
            hint = did_you_mean(rows[0].instance, instances) if rows and not known else ""
            faults.append(Fault(f"has no cost for any instance of the study{hint}", file=str(path)))
        elif others := list(
            dict.fromkeys(row.instance for row in rows if row.instance not in names)
        ):
            message = (
                f"{path}: {len(others):,} instances, such as {others[0]!r}, are not in the study"
            )
            warnings.warn(message + did_you_mean(others[0], instances), InputWarning, stacklevel=1)
        for row in known:
            own = found.setdefault((row.algorithm or path.stem) + NOT_RUN_HERE, {})
            own.setdefault(row.instance, []).append((row.cost, row.seconds))
    return found
