"""From a study file to the list of its runs, with every fault found before one starts."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike, fspath
from pathlib import Path
from typing import Any, NamedTuple

from schedkit.core.errors import Fault, InputError
from schedkit.core.problem import Problem
from schedkit.core.registry import registry
from schedkit.engine.options import check_suits, choose_settings
from schedkit.study import spec as study_file
from schedkit.study.instances import Instance, digest_of, gather
from schedkit.study.parcels import Parcel, pack, source_digests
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
    seed: int
    time_limit: float | None
    iterations: int | None
    patience: float


class _Entrant(NamedTuple):
    label: str
    algorithm: str
    settings: dict[str, Any]
    row: int


@dataclass(frozen=True)
class Grid:
    manifest: Manifest
    instances: Sequence[Instance]
    tasks: Sequence[Task]
    parcels: tuple[Parcel, ...]


def lay_out(study: str | PathLike[str] | Mapping[str, Any]) -> Grid:
    if isinstance(study, Mapping):
        return _grid(study, Path(), "Study")
    path = Path(study)
    try:
        return _grid(study_file.load(path), path.parent, path.stem)
    except InputError as error:
        raise InputError(*(replace(f, file=f.file or str(path)) for f in error.faults)) from None


def _grid(data: Mapping[str, Any], folder: Path, default_name: str) -> Grid:
    data, given = _without_objects(data)
    spec = study_file.parse(data)
    faults: list[Fault] = []
    entrants = list(_entrants(spec, faults))
    instances = gather(spec, folder, given, faults)
    resolved = {entrant.label: _resolve(entrant, instances, faults) for entrant in entrants}
    if (total := len(instances) * len(entrants) * len(spec.seeds)) > _MOST_RUNS:
        faults.append(Fault(f"{total:,} runs are too many for one study; split it up"))
    if faults:
        raise InputError(*dict.fromkeys(faults))
    parcels = pack()
    sources, budget = source_digests(parcels), (spec.seconds, spec.iterations)
    texts = [instance.problem.model_dump_json(exclude_defaults=True) for instance in instances]
    slots, tasks = [], {}
    # Seed by seed, so that a study cut short has compared all algorithms on equal terms.
    for seed in spec.seeds:
        for instance, text in zip(instances, texts, strict=True):
            kind = instance.problem.kind
            for label, algorithm, own, _ in entrants:
                settings = resolved[label][kind]
                code = [sources.get(("problem", kind)), sources.get(("algorithm", algorithm))]
                key = digest_of([instance.digest, algorithm, settings, seed, *budget, code])
                slots.append(Slot(instance.name, label, seed, key))
                what = (kind, text, instance.digest, algorithm, own, seed)
                tasks[key] = Task(key, *what, *budget, spec.patience)
    manifest = Manifest(
        name=spec.name or default_name,
        instances={
            i.name: {"problem": i.problem.kind, "hash": i.digest, "best_known": i.best_known}
            for i in instances
        },
        algorithms={entrant.label: entrant.algorithm for entrant in entrants},
        seeds=list(spec.seeds),
        time_limit=spec.seconds,
        iterations=spec.iterations,
        target_gap=spec.target_gap,
        runs=slots,
    )
    return Grid(manifest, instances, list(tasks.values()), parcels)


def _without_objects(data: Mapping[str, Any]) -> tuple[Mapping[str, Any], list[Problem]]:
    """From Python, instances may also be Problems and Paths."""
    entries = data.get("instances")
    if not isinstance(entries, list | tuple):
        return data, []
    files = [entry for entry in entries if not isinstance(entry, Problem)]
    files = [fspath(entry) if isinstance(entry, PathLike) else entry for entry in files]
    return {**data, "instances": files}, [entry for entry in entries if isinstance(entry, Problem)]


def _entrants(spec: Spec, faults: list[Fault]) -> Iterator[_Entrant]:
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
            yield _Entrant(label, variant.algorithm, settings, row)


def _resolve(
    entrant: _Entrant, instances: Sequence[Instance], faults: list[Fault]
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
