"""The study file."""

import itertools
import json
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, NonNegativeInt, PositiveFloat

from schedkit.core.errors import Fault, InputError
from schedkit.core.schema import Name, Record, Row
from schedkit.core.validation import validate
from schedkit.engine.options import check_budget
from schedkit.engine.solve import DEFAULT_TIME_LIMIT
from schedkit.files.settings_file import flattened, read_settings_file

_MOST_SEEDS = 100_000
# A run may overstay its time limit by this long and by half as much again before it counts as hung.
_GRACE = 10.0
_SILENCE_WITHOUT_TIME_LIMIT = 600.0
_LONGEST_WAIT = 1e8


class Varied(Row):
    """Something with settings, and a grid of more settings whose every combination is taken."""

    label: Name | None = None
    settings: dict[str, Any] = Field(default_factory=dict)
    grid: dict[str, list[Any]] = Field(default_factory=dict)

    def combinations(self, default_label: str) -> Iterator[tuple[str, dict[str, Any]]]:
        """Each label with its settings. A label spells out whatever its author's does not cover."""
        for values in itertools.product(*self.grid.values()):
            varied = dict(zip(self.grid, values, strict=True))
            shown = varied if self.label else self.settings | varied
            details = ", ".join(f"{key}={_text(value)}" for key, value in shown.items())
            label = self.label or default_label
            yield f"{label} ({details})" if details else label, self.settings | varied


class Variant(Varied):
    algorithm: Name


class Family(Varied):
    problem: Name
    seeds: tuple[int, ...] = (1,)


class Tuning(Record):
    trials: Annotated[int, Field(ge=2, le=100_000)] = 40
    settings: tuple[Name, ...] = ()
    ranges: dict[str, list[Any]] = Field(default_factory=dict)
    held_out: Annotated[float, Field(gt=0, lt=1)] = 0.5
    seed: NonNegativeInt = 1


class Spec(Record):
    name: str | None = None
    instances: tuple[Name, ...] = ()
    families: tuple[Family, ...] = ()
    algorithms: Annotated[tuple[Variant, ...], Field(min_length=1)]
    seeds: tuple[int, ...] = (1,)
    time_limit: PositiveFloat | None = None
    iterations: Annotated[int, Field(gt=0)] | None = None
    hang_after: PositiveFloat | None = None
    best_known: dict[str, float] = Field(default_factory=dict)
    target_gap: Annotated[float, Field(ge=0)] = 0.01
    groups: Literal["family", "size"] | dict[str, tuple[Name, ...]] = "family"
    competitors: tuple[Name, ...] = ()
    tune: Tuning = Tuning()

    @property
    def seconds(self) -> float | None:
        """The time limit in force."""
        return self.time_limit or (None if self.iterations else DEFAULT_TIME_LIMIT)

    @property
    def patience(self) -> float:
        """The seconds after which a run counts as hung."""
        usual = _GRACE + 1.5 * self.seconds if self.seconds else _SILENCE_WITHOUT_TIME_LIMIT
        return min(self.hang_after or usual, _LONGEST_WAIT)


def load(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_bytes().decode("utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"not a TOML file in UTF-8: {error}") from None


def parse(data: Mapping[str, Any], folder: Path = Path()) -> Spec:
    faults: list[Fault] = []
    full = _with_seed_list(data, faults, None, None)
    for key in ("instances", "algorithms", "competitors"):
        if isinstance(full.get(key), str):
            full[key] = [full[key]]
    if isinstance(full.get("algorithms"), list | tuple):
        full["algorithms"] = [
            {"algorithm": entry} if isinstance(entry, str) else _with_settings(entry, folder)
            for entry in full["algorithms"]
        ]
    if isinstance(full.get("families"), list | tuple):
        full["families"] = [
            _with_seed_list(entry, faults, "families", row) if isinstance(entry, Mapping) else entry
            for row, entry in enumerate(full["families"], 1)
        ]
    if isinstance(full.get("groups"), Mapping):
        full["groups"] = {k: [v] if isinstance(v, str) else v for k, v in full["groups"].items()}
    try:
        full["tune"] = _tuning(full.get("tune", {}))
        spec = validate(Spec, full)
    except InputError as error:
        raise InputError(*faults, *error.faults) from None
    faults += _contradictions(spec)
    if faults:
        raise InputError(*faults)
    check_budget(spec.time_limit, spec.iterations, max(spec.seeds, key=abs), None)
    return spec


def _tuning(given: object) -> Tuning:
    if not isinstance(given, Mapping):
        raise InputError(Fault("must be a table of settings", column="tune"))
    try:
        return validate(Tuning, {**given, "ranges": flattened(given.get("ranges", {}))})
    except InputError as error:
        raise InputError(*(replace(f, column=f"tune.{f.column}") for f in error.faults)) from None


def _with_settings(entry: Any, folder: Path) -> Any:
    """`settings` may name a file of them, and `moves.KEY` is a table in TOML."""
    if not isinstance(entry, Mapping):
        return entry
    own = {key: flattened(entry[key]) for key in ("settings", "grid") if key in entry}
    if isinstance(own.get("settings"), str):
        own["settings"] = read_settings_file(folder / own["settings"])
    return {**entry, **own}


def _with_seed_list(
    data: Mapping[str, Any], faults: list[Fault], table: str | None, row: int | None
) -> dict[str, Any]:
    """`seeds = 3` means the seeds 1, 2 and 3."""
    seeds = data.get("seeds", 1)
    if type(seeds) is int and 0 < seeds <= _MOST_SEEDS:
        return {**data, "seeds": list(range(1, seeds + 1))}
    listed = list(seeds) if isinstance(seeds, list | tuple | range) else []
    if not listed or any(type(seed) is not int for seed in listed):
        message = f"must be a count from 1 to {_MOST_SEEDS:,}, or a list of whole numbers"
        faults.append(Fault(message, table, row, "seeds"))
        listed = [1]
    elif twice := [seed for seed, uses in Counter(listed).items() if uses > 1]:
        faults.append(Fault(f"lists {twice[0]} twice", table, row, "seeds"))
    return {**data, "seeds": listed}


def _contradictions(spec: Spec) -> Iterator[Fault]:
    if spec.hang_after and spec.seconds and spec.hang_after <= spec.seconds:
        yield Fault(f"must exceed the time limit of {spec.seconds:g} s", column="hang_after")
    for table, entries in (("algorithms", spec.algorithms), ("families", spec.families)):
        for row, entry in enumerate(entries, 1):
            for key, values in entry.grid.items():
                if not values:
                    yield Fault(f"{key} has no values", table, row, "grid")
                if key in entry.settings:
                    yield Fault(f"{key} is in settings too", table, row, "grid")


def _text(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, default=str)
