"""The stored runs of a study, as rows."""

from __future__ import annotations

import csv
import io
import json
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from schedkit.core.board import PROOF_GAP
from schedkit.report.text import count
from schedkit.study.instances import family_of
from schedkit.study.store import CSV, Circumstances, Manifest, Point, Record, Slot, Store, run_file
from schedkit.system.atomic import write_or_near

if TYPE_CHECKING:
    import pandas as pd

_FIGURES: tuple[str, ...] = (
    "cost",
    "bound",
    "seconds",
    "gap",
    "best_known",
    "seconds_to_target",
    "time_limit",
)
_FIGURES += ("published", "published_gap", "cpu_seconds")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class Row(NamedTuple):
    """A line of runs.csv. Columns may be added at the end, but never renamed."""

    instance: str
    algorithm: str
    seed: int
    status: str
    cost: float | None
    bound: float | None
    seconds: float | None
    gap: float | None
    best_known: float | None
    seconds_to_target: float | None
    iterations: int
    problem: str
    method: str
    settings: str
    time_limit: float | None
    iteration_limit: int | None
    instance_hash: str
    version: str | None
    host: str | None
    cpu: str | None
    error: str | None
    warnings: str | None
    file: str | None
    published: float | None
    published_gap: float | None
    cpu_seconds: float | None
    fallback: str | None
    group: str | None
    run_here: bool


class Yardstick(NamedTuple):
    """The least cost known for an instance, and what a gap to it is a share of."""

    best: float
    scale: float

    def gap(self, cost: float) -> float:
        """Zero for a cost that a proof of optimality could not tell from the best."""
        share = (cost - self.best) / self.scale
        return share if share > PROOF_GAP else 0.0


class Results:
    def __init__(self, manifest: Manifest) -> None:
        self.manifest = manifest
        self.records: dict[str, Record] = {}
        self.total = len(manifest.runs)
        self.done = 0
        self.statuses: dict[str, Counter[str]] = {label: Counter() for label in manifest.algorithms}
        self._slots: dict[str, list[Slot]] = {}
        for slot in manifest.runs:
            self._slots.setdefault(slot.key, []).append(slot)

    @classmethod
    def read(cls, store: Store, manifest: Manifest, skip_failed: bool = False) -> Results:
        results = cls(manifest)
        for key in results._slots:
            record = store.record(key)
            if record is not None and not (skip_failed and record.status == "failed"):
                results.add(key, record)
        return results

    def add(self, key: str, record: Record) -> None:
        self.records[key] = record
        for slot in self._slots[key]:
            self.done += 1
            self.statuses[slot.algorithm][record.status] += 1

    def finished(self) -> list[tuple[Slot, Record]]:
        """By instance, then algorithm, then seed, each in the study file's order."""
        instances = {name: place for place, name in enumerate(self.manifest.instances)}
        labels = {label: place for place, label in enumerate(self.manifest.algorithms)}
        slots = (slot for slot in self.manifest.runs if slot.key in self.records)
        ordered = sorted(slots, key=lambda slot: (instances[slot.instance], labels[slot.algorithm]))
        return [(slot, self.records[slot.key]) for slot in ordered]

    def of_others(self) -> list[tuple[Slot, Record]]:
        """The competitors' figures, as runs without a key."""
        return [
            (Slot(instance, label, number, ""), _as_record(cost, seconds))
            for label, own in self.manifest.competitors.items()
            for instance, figures in own.items()
            for number, (cost, seconds) in enumerate(figures, 1)
        ]

    def published(self) -> dict[str, float]:
        """The least cost that was given for an instance, as its best known or by a competitor."""
        given = [(name, facts["best_known"]) for name, facts in self.manifest.instances.items()]
        given += [(slot.instance, record.plan_cost) for slot, record in self.of_others()]
        return dict(
            sorted(((n, cost) for n, cost in given if cost is not None), key=lambda one: -one[1])
        )

    def group_of(self, instance: str) -> str:
        return self.manifest.instances[instance].get("group") or family_of(instance)

    def first_release_doubt(self) -> str | None:
        old = sum(record.is_of_first_release for record in self.records.values())
        return (
            (
                f"{count(old, 'run')} of the first release still count, whatever code or default "
                "has changed since. To do them again, use a new folder."
            )
            if old
            else None
        )

    def yardsticks(self) -> dict[str, Yardstick]:
        """For each instance with a best-known value or a feasible plan."""
        costs = {name: [facts["best_known"]] for name, facts in self.manifest.instances.items()}
        for slot, record in (*self.finished(), *self.of_others()):
            costs[slot.instance].append(record.plan_cost)
        found = {}
        for name, values in costs.items():
            if known := [value for value in values if value is not None]:
                # Nothing is a share of zero, so there the dearest plan sets the scale.
                scale = abs(min(known)) if abs(min(known)) > 1e-9 * max(known) else max(known)
                found[name] = Yardstick(min(known), scale or 1.0)
        return found

    def rows(self) -> Iterator[Row]:
        manifest, yardsticks, published = self.manifest, self.yardsticks(), self.published()
        for slot, record in (*self.finished(), *self.of_others()):
            facts, cost, here = manifest.instances[slot.instance], record.plan_cost, bool(slot.key)
            yardstick = yardsticks.get(slot.instance)
            hit = here and yardstick and first_within(record, yardstick, manifest.target_gap)
            yield Row(
                instance=slot.instance,
                algorithm=slot.algorithm,
                seed=slot.seed,
                status=record.status,
                cost=cost,
                bound=record.bound,
                seconds=record.seconds if here else record.seconds or None,
                gap=None if cost is None or yardstick is None else yardstick.gap(cost),
                best_known=yardstick.best if yardstick else None,
                seconds_to_target=hit.seconds if hit else None,
                iterations=record.iterations,
                problem=facts["problem"],
                method=manifest.algorithms.get(slot.algorithm, ""),
                settings=json.dumps(record.settings, ensure_ascii=False),
                time_limit=manifest.time_limit if here else None,
                iteration_limit=manifest.iterations if here else None,
                instance_hash=facts["hash"],
                version=record.study.versions.get("schedkit"),
                host=record.study.hardware.get("host"),
                cpu=record.study.hardware.get("cpu"),
                error=record.study.error,
                warnings=" ".join(record.warnings) or None,
                file=run_file(slot.key) if here else None,
                published=published.get(slot.instance),
                published_gap=published_gap(cost, published.get(slot.instance)),
                cpu_seconds=record.study.cpu_seconds,
                fallback=record.fell_back,
                group=self.group_of(slot.instance),
                run_here=here,
            )

    def frame(self) -> pd.DataFrame:
        import pandas as pd

        frame = pd.DataFrame(list(self.rows()), columns=Row._fields)
        return frame.astype(dict.fromkeys(_FIGURES, float))

    def write_csv(self, directory: Path) -> Path:
        """Returns where it went, which is a near name if the file is open in Excel."""
        return write_or_near(directory / CSV, csv_bytes([Row._fields, *self.rows()]))


def csv_bytes(rows: Iterable[Iterable[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_inert, row) for row in rows)
    return text.getvalue().encode(errors="backslashreplace")


def published_gap(cost: float | None, published: float | None) -> float | None:
    """Negative for a new record. Nothing is a share of zero."""
    if cost is None or not published:
        return 0.0 if cost is not None and cost == published else None
    share = (cost - published) / abs(published)
    return share if abs(share) > PROOF_GAP else 0.0


def _as_record(cost: float | None, seconds: float | None) -> Record:
    status: Any = "unknown" if cost is None else "feasible"
    return Record(status=status, cost=cost, seconds=seconds or 0.0, study=Circumstances())


def improvements(record: Record) -> list[Point]:
    """The run's feasible plans in turn, ending with the one that it returned."""
    if record.plan_cost is None:
        return []
    last = Point(seconds=record.seconds, iterations=record.iterations, cost=record.plan_cost)
    return [*(point for point in record.trace if point.cost is not None), last]


def first_within(record: Record, yardstick: Yardstick, target: float) -> Point | None:
    points = improvements(record)
    return next((p for p in points if yardstick.gap(p.cost or 0.0) <= target + 1e-12), None)


def _inert(cell: Any) -> Any:
    """Keeps a spreadsheet from running a name as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
