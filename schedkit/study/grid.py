"""From a study file to the list of its runs, with every fault found before one starts."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import Any, NamedTuple

from schedkit.core.errors import Fault, InputError
from schedkit.core.problem import Problem
from schedkit.core.registry import registry
from schedkit.engine.options import check_suits, choose_settings
from schedkit.study import spec as study_file
from schedkit.study.competitors import read_competitors
from schedkit.study.instances import Instance, digest_of, gather
from schedkit.study.parcels import Parcel, pack
from schedkit.study.sources import Source, source_of
from schedkit.study.spec import Spec
from schedkit.study.store import Manifest, Slot

_MOST_RUNS = 1_000_000


class Task(NamedTuple):
    """All that a process on any machine needs for one run."""

    key: str
    problem: str
    instance: str
    """As JSON."""
    instance_hash: str
    algorithm: str
    settings: dict[str, Any]
    resolved: dict[str, Any]
    """The settings with their defaults."""
    sources: tuple[Source, Source]
    """Of the problem and of the algorithm."""
    seed: int
    time_limit: float | None
    iterations: int | None
    patience: float

    def key_with(self, settings: Mapping[str, Any], code: Sequence[str | None]) -> str:
        budget = self.time_limit, self.iterations
        return digest_of([self.instance_hash, self.algorithm, settings, self.seed, *budget, code])


class Entrant(NamedTuple):
    label: str
    algorithm: str
    settings: dict[str, Any]
    row: int


class Grid(NamedTuple):
    manifest: Manifest
    instances: Sequence[Instance]
    tasks: Sequence[Task]
    parcels: tuple[Parcel, ...]


Study = str | PathLike[str] | Mapping[str, Any]


def lay_out(study: Study) -> Grid:
    design = Design(study)
    return design.grid(design.entrants, design.instances)


class Design:
    """A study file with its instances read, from which any number of grids can be drawn."""

    def __init__(self, study: Study) -> None:
        self._file = None if isinstance(study, Mapping) else Path(study)
        folder, faults = self._file.parent if self._file else Path(), list[Fault]()
        with self.naming_the_file():
            data = study if isinstance(study, Mapping) else study_file.load(Path(study))
            data, given = _without_objects(data)
            spec = self.spec = study_file.parse(data, folder)
            self.entrants = list(_entrants(spec, faults))
            self.instances = gather(spec, folder, given, faults)
            for entrant in self.entrants:
                _resolve(entrant, self.instances, faults)
            names = [instance.name for instance in self.instances]
            self._competitors = {} if faults else read_competitors(spec, folder, names, faults)
            if (total := len(names) * len(self.entrants) * len(spec.seeds)) > _MOST_RUNS:
                faults.append(Fault(f"{total:,} runs are too many for one study; split it up"))
            if faults:
                raise InputError(*dict.fromkeys(faults))
        self.parcels = pack()
        self._sources: dict[int, Source] = {}
        self._texts = {
            i.name: i.problem.model_dump_json(exclude_unset=True) for i in self.instances
        }

    @contextmanager
    def naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            own = str(self._file) if self._file else None
            raise InputError(*(replace(f, file=f.file or own) for f in error.faults)) from None

    def grid(self, entrants: Sequence[Entrant], instances: Sequence[Instance]) -> Grid:
        spec, faults, slots, tasks = self.spec, list[Fault](), [], {}
        resolved = {entrant.label: _resolve(entrant, instances, faults) for entrant in entrants}
        if faults:
            raise InputError(*faults)
        # Seed by seed, so that a study cut short has compared all algorithms on equal terms.
        for seed, instance, entrant in itertools.product(spec.seeds, instances, entrants):
            task = self._task(instance, entrant, resolved[entrant.label], seed)
            slots.append(Slot(instance.name, entrant.label, seed, task.key))
            tasks[task.key] = task
        manifest = Manifest(
            name=spec.name or (self._file.stem if self._file else "Study"),
            instances={
                i.name: {"problem": i.problem.kind, "hash": i.digest, "best_known": i.best_known}
                | {"group": i.group}
                for i in instances
            },
            algorithms={entrant.label: entrant.algorithm for entrant in entrants},
            seeds=list(spec.seeds),
            time_limit=spec.seconds,
            iterations=spec.iterations,
            target_gap=spec.target_gap,
            runs=slots,
            competitors={
                label: {i.name: own[i.name] for i in instances if i.name in own}
                for label, own in self._competitors.items()
            },
        )
        return Grid(manifest, instances, list(tasks.values()), self.parcels)

    def _source(self, item: object) -> Source:
        if id(item) not in self._sources:
            self._sources[id(item)] = source_of(item, self.parcels)
        return self._sources[id(item)]

    def _task(
        self, instance: Instance, entrant: Entrant, resolved: Mapping[str, Any], seed: int
    ) -> Task:
        spec, kind, shelves = self.spec, instance.problem.kind, registry()
        sources = (
            self._source(shelves.problems[kind]),
            self._source(shelves.algorithms[entrant.algorithm]),
        )
        what = (
            kind,
            self._texts[instance.name],
            instance.digest,
            entrant.algorithm,
            entrant.settings,
        )
        task = Task(
            "", *what, resolved[kind], sources, seed, spec.seconds, spec.iterations, spec.patience
        )
        return task._replace(key=task.key_with(task.resolved, [one.digest for one in sources]))


def _without_objects(data: Mapping[str, Any]) -> tuple[Mapping[str, Any], list[Problem]]:
    """From Python, instances may also be Problems and Paths."""
    entries = data.get("instances")
    if not isinstance(entries, list | tuple):
        return data, []
    files = [entry for entry in entries if not isinstance(entry, Problem)]
    files = [fspath(entry) if isinstance(entry, PathLike) else entry for entry in files]
    return {**data, "instances": files}, [entry for entry in entries if isinstance(entry, Problem)]


def _entrants(spec: Spec, faults: list[Fault]) -> Iterator[Entrant]:
    labels = set()
    for row, variant in enumerate(spec.algorithms, 1):
        try:
            registry().algorithm(variant.algorithm)
        except InputError as error:
            faults.append(Fault(str(error), "algorithms", row))
            continue
        for label, settings in variant.combinations(variant.algorithm):
            if label in labels:
                faults.append(Fault(f"{label!r} is there twice", "algorithms", row))
            labels.add(label)
            yield Entrant(label, variant.algorithm, settings, row)


def _resolve(
    entrant: Entrant, instances: Sequence[Instance], faults: list[Fault]
) -> dict[str, dict[str, Any]]:
    """The entrant's settings with all defaults, by problem. Adds a fault where it does not suit."""
    method = registry().algorithm(entrant.algorithm)
    resolved: dict[str, dict[str, Any]] = {}
    unsuited: dict[str, list[str]] = {}
    for instance in instances:
        plugin = registry().plugin(instance.problem.kind)
        try:
            check_suits(method, plugin, instance.problem)
        except InputError as error:
            unsuited.setdefault(str(error), []).append(instance.name)
        if plugin.name not in resolved:
            resolved[plugin.name] = {}
            try:
                resolved[plugin.name] = choose_settings(method, plugin, entrant.settings).dump()
            except InputError as error:
                faults += [Fault(str(fault), "algorithms", entrant.row) for fault in error.faults]
    for reason, (first, *others) in unsuited.items():
        where = f"{first} and {len(others)} more" if others else first
        faults.append(Fault(f"on {where}: {reason}", "algorithms", entrant.row))
    return resolved
