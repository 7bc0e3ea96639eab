"""Puts a study's runs on an equal footing, and says what they show."""

from collections import Counter
from collections.abc import Iterator
from statistics import fmean

import numpy as np

from schedkit.core.board import PROOF_GAP
from schedkit.report.text import count
from schedkit.study.results import Results
from schedkit.study.significance import LEVEL, instances_needed, rank_tests
from schedkit.study.store import RECORDS, Record, Slot

PENALTY = 1.0
"""A run without a plan scores the worst gap on its instance, plus this."""
FELL_BACK = "†"

_OVERRUN_SECONDS = 1.0
_MOST_NAMES = 4
_FAIR_SHARE = 0.75


class Comparison:
    """Holds only the seeds of an instance that every algorithm has finished."""

    def __init__(self, results: Results) -> None:
        self.results, self.manifest = results, results.manifest
        self.own_labels = list(self.manifest.algorithms)
        self.labels = [*self.own_labels, *self.manifest.competitors]
        self.published = results.published()
        self.yardsticks = results.yardsticks()
        finished = results.finished()
        entrants = Counter((slot.instance, slot.seed) for slot, _ in finished)
        self.runs: dict[str, dict[str, list[Record]]] = {}
        """By instance and label."""
        for slot, record in finished:
            if entrants[slot.instance, slot.seed] == len(self.own_labels):
                cell = self.runs.setdefault(slot.instance, {}).setdefault(slot.algorithm, [])
                cell.append(record)
        for slot, record in results.of_others():
            if slot.instance in self.runs:
                self.runs[slot.instance].setdefault(slot.algorithm, []).append(record)
        whole = [name for name, cells in self.runs.items() if len(cells) == len(self.labels)]
        self.instances = [name for name in whole if name in self.yardsticks]
        """Those with a run of every entrant, and a cost to measure against."""
        rows = [self._scores(name) for name in self.instances]
        self.scores = np.array(rows).reshape(len(rows), len(self.labels))
        self.tests = rank_tests(self.scores) if rows else None

    def gaps(self, instance: str, label: str) -> list[float]:
        """Of the runs that found a plan."""
        costs = (record.plan_cost for record in self.runs[instance].get(label, ()))
        return [self.yardsticks[instance].gap(cost) for cost in costs if cost is not None]

    def _scores(self, instance: str) -> list[float]:
        gaps = [self.gaps(instance, label) for label in self.labels]
        lacking = [
            len(self.runs[instance][label]) - len(own)
            for label, own in zip(self.labels, gaps, strict=True)
        ]
        penalty = PENALTY + max((gap for own in gaps for gap in own), default=0.0)
        return [round(fmean(own + [penalty] * n), 6) for own, n in zip(gaps, lacking, strict=True)]

    def records(self, label: str) -> list[Record]:
        return [record for cells in self.runs.values() for record in cells.get(label, ())]

    def fallbacks(self, label: str) -> int:
        return sum(bool(record.fell_back) for record in self.records(label))

    def marked(self, label: str) -> str:
        """The label as tables and conclusions show it."""
        return label + FELL_BACK * bool(self.fallbacks(label))

    def new_records(self) -> list[tuple[Slot, Record]]:
        """For each instance, the best run that beat what was published."""
        best: dict[str, tuple[Slot, Record]] = {}
        least = dict(self.published)
        for slot, record in self.results.finished():
            given, cost = least.get(slot.instance), record.plan_cost
            if cost is not None and given is not None and cost < given - PROOF_GAP * abs(given):
                best[slot.instance], least[slot.instance] = (slot, record), cost
        return list(best.values())

    def conclusion(self) -> tuple[str, str]:
        """A headline and its grounds, which say so if runs fell back."""
        headline, grounds = self._verdict()
        shares = [
            f"{fell:,} of {len(self.records(label)):,} for {label}"
            for label in self.own_labels
            if (fell := self.fallbacks(label))
        ]
        if shares:
            grounds += (
                f" {FELL_BACK} In some runs the plan is not the algorithm's own work, but a warm "
                f"start's or a first plan: {_some(shares)}. The ranks count them as they are."
            )
        return headline, grounds

    def _verdict(self) -> tuple[str, str]:
        tests, needed = self.tests, instances_needed(len(self.labels))
        have = count(len(self.instances), "instance")
        if tests is None:
            return "Too little data to conclude", "No instance has a plan from a finished round."
        if len(self.labels) == 1:
            return "Nothing to compare", "The study has one algorithm."
        if len(self.instances) < needed:
            return "Too little data to conclude", (
                f"With {have}, no difference could be significant at the {LEVEL:.0%} level. "
                f"Comparing {len(self.labels)} algorithms takes at least {needed} instances; "
                "more seeds do not help."
            )
        apart = [pair for pair in tests.pairs if tests.separates(pair)]
        if not apart and tests.friedman and tests.friedman.p < LEVEL:
            return "Too little data to conclude which is best", (
                f"Friedman's test finds that the algorithms differ, but on {have} no single "
                f"pair does at the {LEVEL:.0%} level."
            )
        if not apart:
            return "No significant difference", (
                f"On {have}, no pair differs at the {LEVEL:.0%} level. That does not show that "
                "the algorithms are equal: there may be too little data to conclude."
            )
        leader = tests.order()[0]
        beaten = [self.marked(self.labels[pair.second]) for pair in apart if pair.first == leader]
        verdict = f"significantly better than {_some(beaten)}"
        return f"{self.marked(self.labels[leader])} ranks first", (
            f"On {have} it is {verdict if beaten else 'not significantly better than any other'}. "
            f"Of {count(len(tests.pairs), 'pair')}, {len(apart)} can be told apart "
            f"at the {LEVEL:.0%} level."
        )

    def caveats(self) -> Iterator[str]:
        results, limit = self.results, self.manifest.time_limit
        records = [record for _, record in results.finished()]
        if results.done < results.total:
            yield (
                f"The study is unfinished: {results.done:,} of {results.total:,} runs are done. "
                "Only seeds that every algorithm has finished are compared."
            )
        if failed := sum(record.status == "failed" for record in records):
            yield f"{count(failed, 'run')} failed. A failed run counts as one without a plan."
        if unsolved := [name for name in self.runs if name not in self.yardsticks]:
            yield f"Left out of the comparison, since no run found a plan: {_some(unsolved)}."
        if limit and (late := self._overruns(limit)):
            yield f"Runs of {_some(late)} overran the time limit by more than a second."
        if limit and (starved := sum(_is_starved(record, limit) for record in records)):
            yield (
                f"{count(starved, 'run')} got less than {_FAIR_SHARE:.0%} of the time limit in "
                "processor time: the machine was busy, or had fewer cores than workers."
            )
        if improved := [slot.instance for slot, _ in self.new_records()]:
            yield f"The published cost was beaten on {_some(improved)}: see {RECORDS}/."
        if self.manifest.competitors:
            yield (
                f"{_some(list(self.manifest.competitors))}: the costs are as given. No plan was "
                "checked, and their budgets and machines were other than ours."
            )
        if lacking := [name for name, cells in self.runs.items() if len(cells) < len(self.labels)]:
            yield f"Not ranked or tested, since a competitor has no figure: {_some(lacking)}."
        if doubt := results.first_release_doubt():
            yield doubt
        if len({str(r.study.versions) for r in records if r.study.versions}) > 1:
            yield "The runs were made with different versions of the software."
        if len({r.study.hardware.get("cpu") for r in records if r.study.hardware}) > 1:
            yield "The runs were made on different processors, so their times do not compare."

    def _overruns(self, limit: float) -> list[str]:
        late = (
            slot.algorithm
            for slot, record in self.results.finished()
            if record.status != "failed" and record.seconds > limit + _OVERRUN_SECONDS
        )
        return list(dict.fromkeys(late))


def _is_starved(record: Record, limit: float) -> bool:
    """A run that ends early, as with a proof, needs no more."""
    used = record.study.cpu_seconds
    return used is not None and record.seconds >= 0.9 * limit and used < _FAIR_SHARE * limit


def _some(names: list[str]) -> str:
    if len(names) > _MOST_NAMES + 1:
        names = [*names[:_MOST_NAMES], f"{len(names) - _MOST_NAMES} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
