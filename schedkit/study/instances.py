"""A study's instances: read from files, generated, or handed over from Python."""

import glob
import hashlib
import json
import os
import re
import warnings
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path

from schedkit.core.errors import Fault, InputError, InputWarning, unknown_name
from schedkit.core.problem import Problem
from schedkit.core.schema import tables_of
from schedkit.engine.check import check, generate
from schedkit.files import read, read_result
from schedkit.study.spec import Spec
from schedkit.study.store import is_study_output

_BEST_SUFFIX = ".best.json"


@dataclass(frozen=True)
class Instance:
    name: str
    problem: Problem
    digest: str
    best_known: float | None = None
    group: str | None = None


def digest_of(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:20]


def gather(
    spec: Spec, folder: Path, given: Sequence[Problem], faults: list[Fault]
) -> list[Instance]:
    """All that could be read. What could not is added to `faults`."""
    earlier = len(faults)
    instances = [*_from_files(spec, folder, faults), *_from_families(spec, faults)]
    instances += _from_objects(given)
    names = Counter(instance.name for instance in instances)
    faults += [Fault(f"two instances are named {name!r}") for name in names if names[name] > 1]
    if len(faults) == earlier:
        if not instances:
            faults.append(Fault("there is nothing to solve: give instances or families"))
        for name in (name for name in spec.best_known if name not in names):
            faults.append(Fault(unknown_name("instance", name, names), column="best_known"))
    _warn_of_twins(instances)
    groups = groups_of(instances, spec, faults if len(faults) == earlier else [])
    return [
        replace(one, best_known=spec.best_known.get(one.name, one.best_known), group=group)
        for one, group in zip(instances, groups, strict=True)
    ]


def groups_of(instances: Sequence[Instance], spec: Spec, faults: list[Fault]) -> list[str | None]:
    names = [instance.name for instance in instances]
    if isinstance(spec.groups, dict):
        patterns = [(group, pattern) for group, own in spec.groups.items() for pattern in own]
        for _, pattern in patterns:
            if not any(fnmatchcase(name, pattern) for name in names):
                faults.append(Fault(f"no instance's name matches {pattern!r}", column="groups"))
        return [next((g for g, own in patterns if fnmatchcase(n, own)), "others") for n in names]
    families = [family_of(name) for name in names]
    if spec.groups == "family" and 1 < len(set(families)) < len(names):
        return list(families)
    # By size: up to three groups, by the rows of all the tables.
    sizes = [sum(len(getattr(i.problem, t)) for t in tables_of(type(i.problem))) for i in instances]
    ranked = sorted(sizes)
    thirds = [3 * bisect_left(ranked, size) // len(sizes) for size in sizes]
    spans = {
        third: [s for s, own in zip(sizes, thirds, strict=True) if own == third]
        for third in set(thirds)
    }
    return [f"{min(spans[third]):,} to {max(spans[third]):,} rows" for third in thirds]


def family_of(name: str) -> str:
    """The name without the number that ends it, such as a generator's seed."""
    return re.sub(r"[-_ ]?\d+$", "", name) or name


def _instance(name: str, problem: Problem, best_known: float | None = None) -> Instance:
    # Without defaults, so that a column added by a later release leaves the hash as it is.
    data = problem.model_dump(mode="json", exclude={"name", "notes"}, exclude_defaults=True)
    return Instance(name, problem, digest_of([problem.kind, data]), best_known)


def _from_files(spec: Spec, folder: Path, faults: list[Fault]) -> Iterator[Instance]:
    paths: dict[str, Path] = {}
    for pattern in spec.instances:
        matches = _matches(folder, pattern)
        if not matches:
            faults.append(Fault(f"no file matches {pattern!r} in {folder}", column="instances"))
        for path in matches:
            paths.setdefault(os.path.realpath(path), path)
    stems = Counter(_stem(path) for path in paths.values())
    for path in paths.values():
        try:
            problem = read(path)
        except InputError as error:
            faults += [replace(fault, file=fault.file or str(path)) for fault in error.faults]
            continue
        whole = Path(os.path.relpath(path, folder)).as_posix()
        name = _stem(path) if stems[_stem(path)] == 1 else whole
        yield _instance(name, problem, _best_beside(path, problem))


def _stem(path: Path) -> str:
    return path.name if path.is_dir() else path.stem


def _matches(folder: Path, pattern: str) -> list[Path]:
    if os.path.lexists(folder / pattern):
        return [folder / pattern]
    # Path.glob takes no absolute pattern.
    names = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207
    paths = (folder / name for name in sorted(names) if not name.endswith(_BEST_SUFFIX))
    # Excel leaves a ~$ file beside every workbook that is open.
    return [path for path in paths if not (path.name.startswith("~$") or is_study_output(path))]


def _best_beside(path: Path, problem: Problem) -> float | None:
    """The checked cost of the plan in NAME.best.json, if there is one."""
    best = path.parent / f"{_stem(path)}{_BEST_SUFFIX}"
    if not best.is_file():
        return None
    try:
        verdict = check(problem, read_result(best, problem))
        if verdict.feasible:
            return verdict.cost
        reason = verdict.violations[0].message
    except InputError as error:
        reason = error.faults[0].message
    warnings.warn(f"{best}: not used as best known: {reason}", InputWarning, stacklevel=1)
    return None


def _from_families(spec: Spec, faults: list[Fault]) -> Iterator[Instance]:
    for row, family in enumerate(spec.families, 1):
        try:
            for label, settings in family.combinations(family.problem):
                for seed in family.seeds:
                    problem = generate(family.problem, seed=seed, settings=settings)
                    yield _instance(f"{label}-{seed}", problem)
        except InputError as error:
            faults += [Fault(str(fault), "families", row) for fault in error.faults]


def _from_objects(problems: Sequence[Problem]) -> Iterator[Instance]:
    """Numbered, unless their own names tell them apart."""
    uses = Counter(problem.name for problem in problems)
    for number, problem in enumerate(problems, 1):
        own = problem.name if uses[problem.name] == 1 else None
        yield _instance(own or f"{problem.name or problem.kind}-{number}", problem)


def _warn_of_twins(instances: Sequence[Instance]) -> None:
    first: dict[str, str] = {}
    twins = [i for i in instances if first.setdefault(i.digest, i.name) != i.name]
    if twins:
        more = f", and so have {len(twins) - 1} more" if twins[1:] else ""
        message = (
            f"{twins[0].name} has the same data as {first[twins[0].digest]}{more}; "
            "the statistics take all instances as independent"
        )
        warnings.warn(message, InputWarning, stacklevel=1)
