"""Searches an algorithm's settings with Optuna, and tries the winner on instances it never saw.

Optuna keeps nothing on disk. Its choices follow from its seed and from the stored runs, so a
second start makes the same ones, and finds their runs done.
"""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from random import Random
from statistics import fmean
from typing import Any

from schedkit.core.errors import Fault, InputError
from schedkit.core.registry import registry
from schedkit.engine.options import choose_settings
from schedkit.study.comparison import PENALTY, Comparison
from schedkit.study.conduct import Conductor, Watcher
from schedkit.study.grid import Design, Entrant
from schedkit.study.instances import Instance
from schedkit.study.ranges import Range, ranges_of
from schedkit.study.results import Results, csv_bytes
from schedkit.study.store import TRIALS, TUNED
from schedkit.system.atomic import write_or_near

# Candidates that race together. It is not the number of workers, on which nothing may depend.
_HEAT = 4
_FIRST_INSTANCES = 2
DEFAULTS, WINNER = "defaults", "tuned"


@dataclass
class Candidate:
    settings: dict[str, Any]
    trial: Any = None
    gaps: list[float] = field(default_factory=list)
    """To the defaults, on each instance that it got to."""
    dropped: bool = False

    @property
    def score(self) -> float:
        return fmean(self.gaps) if self.gaps else math.inf


class Tuner:
    def __init__(self, design: Design) -> None:
        self._design, self._tuning = design, design.spec.tune
        with design.naming_the_file():
            if len(design.entrants) != 1:
                raise InputError(Fault("tuning takes one, without a grid", "algorithms"))
            self._base = design.entrants[0]
            self.seen, self.held_out = _split(
                design.instances, self._tuning.held_out, self._tuning.seed
            )
            self._defaults, self.ranges = self._settings()
        self._optuna = _optuna_study(self._tuning.seed)
        self._usual: dict[str, float | None] = {}
        self.candidates: list[Candidate] = []

    def tune(self, conductor: Conductor, on_heat: Callable[["Tuner"], None]) -> dict[str, Any]:
        """Leaves the test of the winner as the folder's study, and returns its settings."""
        self._run_defaults(conductor)
        while (left := self._tuning.trials - len(self.candidates)) > 0:
            self._race(conductor, [self._ask() for _ in range(min(_HEAT, left))])
            on_heat(self)
        base, settings = self._base, self.winner.settings
        entrants = [base._replace(label=DEFAULTS), base._replace(label=WINNER, settings=settings)]
        results = conductor.conduct(self._design.grid(entrants, self.held_out))
        directory = conductor.store.directory
        write_or_near(directory / TRIALS, csv_bytes(self._rows()))
        write_or_near(
            directory / TUNED, _as_toml(settings, self.verdict(Comparison(results))).encode()
        )
        return settings

    @property
    def winner(self) -> Candidate:
        return min((one for one in self.candidates if not one.dropped), key=lambda one: one.score)

    def verdict(self, test: Comparison) -> str:
        opening = f"{self._base.algorithm}, tuned on {len(self.seen)} instances"
        opening += f" and tried on {len(self.held_out)} others"
        if self.winner is self.candidates[0]:
            return f"{opening}: no candidate beat the defaults."
        if test.tests is None:
            return f"{opening}: no run found a plan there."
        (pair,), (usual, tuned) = test.tests.pairs, test.scores.mean(axis=0)[:2]
        is_ahead = test.labels[pair.first] == WINNER
        word = (
            "not told apart from"
            if not test.tests.separates(pair)
            else "better than"
            if is_ahead
            else "worse than"
        )
        return (
            f"{opening}: a mean gap of {tuned:.2%} against {usual:.2%}, which is "
            f"{word} the defaults (Wilcoxon's p = {pair.p:.3g})."
        )

    def _settings(self) -> tuple[dict[str, Any], dict[str, Range]]:
        method = registry().algorithm(self._base.algorithm)
        plugins = [registry().plugin(one.problem.kind) for one in self._design.instances]
        models = {(method.settings_for(plugin), type(plugin.move_settings)) for plugin in plugins}
        if len(models) > 1 or self._design.spec.competitors:
            raise InputError(
                "tuning takes no competitors, and only problems with the same settings"
            )
        usual = {f"moves.{name}": value for name, value in plugins[0].move_settings}
        defaults = usual | choose_settings(method, plugins[0], self._base.settings).dump()
        return defaults, ranges_of(*models.pop(), defaults, self._tuning)

    def _run_defaults(self, conductor: Conductor) -> None:
        import optuna

        results = conductor.do(self._design.grid([self._base], self.seen), Watcher())
        for name, costs in _costs(results, self._base.label).items():
            self._usual[name] = fmean(own) if (own := [c for c in costs if c is not None]) else None
        first = Candidate(self._base.settings, gaps=self._gaps(results, self._base.label))
        self.candidates.append(first)
        places = {name: own.place_of(self._defaults[name]) for name, own in self.ranges.items()}
        if None not in places.values():  # So that the sampler learns from it too.
            self._optuna.enqueue_trial(places)
            trial = self._ask().trial
            for reached in self._stages():
                trial.report(fmean(first.gaps[:reached]), reached)
            self._optuna.tell(trial, first.score, optuna.trial.TrialState.COMPLETE)

    def _ask(self) -> Candidate:
        trial = self._optuna.ask()
        drawn = {name: own.draw(trial, name) for name, own in self.ranges.items()}
        return Candidate(self._base.settings | drawn, trial)

    def _stages(self) -> list[int]:
        """After how many instances the poor candidates are dropped: 2, 4, 8 and so on."""
        doubled = (_FIRST_INSTANCES << turn for turn in range(len(self.seen).bit_length()))
        return [*(count for count in doubled if count < len(self.seen)), len(self.seen)]

    def _race(self, conductor: Conductor, heat: list[Candidate]) -> None:
        import optuna

        done = 0
        for one in heat:
            one.dropped = not self._is_valid(one)
        for reached in self._stages():
            racing = {str(at): one for at, one in enumerate(heat) if not one.dropped}
            entrants = [
                Entrant(at, self._base.algorithm, one.settings, 1) for at, one in racing.items()
            ]
            results = conductor.do(self._design.grid(entrants, self.seen[done:reached]), Watcher())
            for label, one in racing.items():
                one.gaps += self._gaps(results, label)
                one.trial.report(one.score, reached)
                one.dropped = reached < len(self.seen) and one.trial.should_prune()
            done = reached
        for one in heat:
            if one.dropped:
                self._optuna.tell(one.trial, state=optuna.trial.TrialState.PRUNED)
            else:
                self._optuna.tell(one.trial, one.score)
        self.candidates += heat

    def _is_valid(self, candidate: Candidate) -> bool:
        """Settings may rule each other out."""
        try:
            self._design.grid([self._base._replace(settings=candidate.settings)], self.seen[:1])
        except InputError:
            return False
        return True

    def _gaps(self, results: Results, label: str) -> list[float]:
        def gap(cost: float | None, usual: float | None) -> float:
            if cost is None or usual is None:
                return PENALTY * ((cost is None) - (usual is None))
            return max(-PENALTY, min((cost - usual) / (abs(usual) or 1.0), PENALTY))

        costs = _costs(results, label)
        return [fmean(gap(cost, self._usual[name]) for cost in own) for name, own in costs.items()]

    def _rows(self) -> list[list[Any]]:
        rows: list[list[Any]] = [["trial", "instances", "dropped", "gap_to_defaults", *self.ranges]]
        for number, one in enumerate(self.candidates):
            values = [one.settings.get(name, self._defaults[name]) for name in self.ranges]
            rows.append(
                [number, len(one.gaps), one.dropped, one.score if one.gaps else None, *values]
            )
        return rows


def _costs(results: Results, label: str) -> dict[str, list[float | None]]:
    costs: dict[str, list[float | None]] = {}
    for slot, record in results.finished():
        if slot.algorithm == label:
            costs.setdefault(slot.instance, []).append(record.plan_cost)
    return costs


def _split(
    instances: Sequence[Instance], share: float, seed: int
) -> tuple[list[Instance], list[Instance]]:
    """Those to tune on, with the groups in turn, and those to hold out. Twins count once."""
    distinct = list({one.digest: one for one in reversed(instances)}.values())[::-1]
    if len(distinct) < 2:
        raise InputError("tuning needs two different instances at least, to hold one out")
    groups: dict[str | None, list[Instance]] = {}
    for one in Random(seed).sample(distinct, len(distinct)):
        groups.setdefault(one.group, []).append(one)
    places = {
        one.name: (at + 0.5) / len(own) for own in groups.values() for at, one in enumerate(own)
    }
    mixed = sorted(
        (one for own in groups.values() for one in own), key=lambda one: places[one.name]
    )
    seen = mixed[: min(max(round((1 - share) * len(mixed)), 1), len(mixed) - 1)]
    names = {one.name for one in seen}
    return seen, [one for one in distinct if one.name not in names]


def _optuna_study(seed: int) -> Any:
    try:
        import optuna
    except ImportError:
        raise InputError("tuning needs Optuna: install schedkit with its extra `tune`") from None
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    sampler = optuna.samplers.TPESampler(seed=seed, n_startup_trials=2 * _HEAT)
    return optuna.create_study(sampler=sampler, pruner=optuna.pruners.MedianPruner(1))


def _as_toml(settings: dict[str, Any], remark: str) -> str:
    given = {name: value for name, value in settings.items() if value is not None}
    lines = (
        f"{name} = {json.dumps(value, default=str, ensure_ascii=False)}\n"
        for name, value in given.items()
    )
    return f"# {remark}\n{''.join(lines)}"
