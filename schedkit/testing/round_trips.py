"""Checks that instances and plans come back from files as they went in."""

import math
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from schedkit.core.errors import InputError
from schedkit.core.registry import registry
from schedkit.engine.check import check
from schedkit.files import read, read_result, write
from schedkit.testing.bench import Bench

_PLAN_SUFFIXES = (".json", ".xlsx")
# Workbooks hold 15 or 16 digits.
_SAME_NUMBER = 1e-13


def check_files(bench: Bench, suffixes: Sequence[str]) -> None:
    problem = bench.problem
    with registry().standing_in(bench.plugin), tempfile.TemporaryDirectory() as folder:
        result = check(problem, bench.construct())
        for suffix in suffixes:
            path = Path(folder, f"instance{suffix}")
            form = suffix or "a CSV folder"
            try:
                write(problem, path)
                changes = list(_differences(problem, read(path), "instance"))
                if suffix in _PLAN_SUFFIXES:
                    write(result, path := path.with_stem("result"))
                    changes += _differences(result.plan, read_result(path, problem).plan, "plan")
            except InputError as error:
                changes = [str(error)]
            bench.require(
                not changes, f"in the round trip through {form}, {'; '.join(changes[:3])}"
            )


def _differences(sent: object, back: object, place: str) -> Iterator[str]:
    fields = getattr(type(sent), "model_fields", None)
    if fields is not None and type(back) is type(sent):
        for name in fields:
            yield from _differences(getattr(sent, name), getattr(back, name), f"{place}.{name}")
    elif isinstance(sent, tuple | list) and isinstance(back, tuple | list):
        if len(sent) != len(back):
            yield f"{place} went from {len(sent)} rows to {len(back)}"
        for number, pair in enumerate(zip(sent, back, strict=False), 1):
            yield from _differences(*pair, f"{place}[row {number}]")
    elif not _same(sent, back):
        yield f"{place} went from {sent!r} to {back!r}"


def _same(sent: object, back: object) -> bool:
    if isinstance(sent, float) and isinstance(back, float):
        return math.isclose(sent, back, rel_tol=_SAME_NUMBER)
    return sent == back
