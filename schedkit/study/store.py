"""A study's folder. Every later release must read what this one writes.

    store/manifest.json         the format, and which runs make up the study as last started
    store/runs/KEY.json         a result file with one more entry, `study`
    store/instances/HASH.json   the instances as they were solved

A key is the hash of all that decides a run, so no run is ever overwritten by a different one.
"""

import json
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Literal, NamedTuple

from filelock import FileLock, Timeout
from pydantic import BaseModel, ValidationError

from schedkit.core.errors import Fault, InputError
from schedkit.core.problem import Problem
from schedkit.files import to_json
from schedkit.system.atomic import write_atomically

FORMAT = 1
OUTPUTS = ("runs.csv", "runs.xlsx", "tables.md", "tables.tex", "report.html", "iohanalyzer.zip")
CSV, WORKBOOK, MARKDOWN, LATEX, HTML, IOH = OUTPUTS
TUNED, TRIALS, RECORDS = "tuned.toml", "trials.csv", "records"
_MANIFEST = Path("store", "manifest.json")
_FELL_BACK = re.compile("model was not built|too large to solve|no plan of its own|so far is kept")


class Slot(NamedTuple):
    instance: str
    algorithm: str
    seed: int
    key: str


class Manifest(BaseModel):
    format: int = FORMAT
    name: str
    instances: dict[str, dict[str, Any]]
    """`problem`, `hash`, `best_known` and perhaps `group`, by name."""
    algorithms: dict[str, str]
    """The algorithm behind each label."""
    seeds: list[int]
    time_limit: float | None
    iterations: int | None
    target_gap: float
    runs: list[Slot]
    competitors: dict[str, dict[str, list[tuple[float | None, float | None]]]] = {}
    """Other people's results, by label and instance: each one's cost and seconds."""


class Point(BaseModel):
    seconds: float
    iterations: int = 0
    cost: float | None = None


class Circumstances(BaseModel):
    error: str | None = None
    cpu_seconds: float | None = None
    code: list[str | None] | None = None
    """The hashes of the problem's and the algorithm's source. The first release has none."""
    versions: dict[str, str] = {}
    hardware: dict[str, Any] = {}


class Record(BaseModel):
    """What reports need of a stored run. It takes no plugin to read."""

    status: Literal["optimal", "feasible", "infeasible", "unknown", "failed"]
    cost: float | None = None
    bound: float | None = None
    seconds: float = 0.0
    iterations: int = 0
    settings: dict[str, Any] = {}
    warnings: list[str] = []
    fallback: str | None = None
    trace: list[Point] = []
    study: Circumstances

    @property
    def is_of_first_release(self) -> bool:
        return self.study.code is None and bool(self.study.versions)

    @property
    def fell_back(self) -> str | None:
        """Why the plan is not the algorithm's own. The first release said so in a warning."""
        if self.is_of_first_release and self.status in ("feasible", "unknown"):
            return next((text for text in self.warnings if _FELL_BACK.search(text)), None)
        return self.fallback

    @property
    def plan_cost(self) -> float | None:
        """None unless the run found a feasible plan."""
        return self.cost if self.status in ("optimal", "feasible") else None


class Store:
    def __init__(self, directory: Path) -> None:
        self.directory = directory

    @contextmanager
    def locked(self, on_wait: Callable[[], None]) -> Iterator[None]:
        """Keeps out other writers. The lock dies with its process."""
        lock = FileLock(self.directory / "store" / "lock")
        try:
            for folder in ("runs", "instances"):
                (self.directory / "store" / folder).mkdir(parents=True, exist_ok=True)
            try:
                lock.acquire(blocking=False)
            except Timeout:
                on_wait()
                lock.acquire()
        except (OSError, NotImplementedError) as error:
            raise self._unusable(error) from None
        try:
            yield
        finally:
            lock.release()

    def manifest(self) -> Manifest:
        path = self.directory / _MANIFEST
        if not path.is_file():
            raise InputError(f"{self.directory}: holds no study; `schedkit study run` makes one")
        found = self.earlier_manifest()
        if found is None:
            raise InputError(f"{path}: is damaged; run the study again to mend it")
        return found

    def begin(self, manifest: Manifest) -> None:
        if self.earlier_manifest() == manifest:
            return
        if (self.directory / _MANIFEST).exists():
            for name in OUTPUTS:  # They describe another study.
                with suppress(OSError):
                    (self.directory / name).unlink()
        write_atomically(self.directory / _MANIFEST, json.dumps(manifest.model_dump()).encode())

    def keep_instance(self, digest: str, problem: Problem) -> None:
        path = self.directory / "store" / "instances" / f"{digest}.json"
        if not path.exists():
            write_atomically(path, to_json(problem).encode())

    def holds(self, key: str) -> bool:
        return (self.directory / run_file(key)).exists()

    def record(self, key: str) -> Record | None:
        """None if the run is missing or its file is damaged, either of which a rerun mends."""
        try:
            return Record.model_validate(json.loads((self.directory / run_file(key)).read_bytes()))
        except (FileNotFoundError, ValueError, RecursionError):
            return None
        except OSError as error:
            raise self._unusable(error) from None

    def save(self, key: str, result: dict[str, Any]) -> Record:
        write_atomically(self.directory / run_file(key), json.dumps(result).encode())
        return Record.model_validate(result)

    def earlier_manifest(self) -> Manifest | None:
        path = self.directory / _MANIFEST
        try:
            data = json.loads(path.read_bytes())
            if data["format"] > FORMAT:
                message = f"has format {data['format']}, which takes a newer schedkit"
                raise InputError(Fault(message, file=str(path)))
            return Manifest.model_validate(data)
        except (FileNotFoundError, ValidationError, ValueError, LookupError, TypeError):
            return None
        except OSError as error:
            raise self._unusable(error) from None

    def _unusable(self, error: Exception) -> InputError:
        reason = getattr(error, "strerror", None) or error
        return InputError(Fault(f"cannot keep a study here: {reason}", file=str(self.directory)))


def run_file(key: str) -> str:
    return f"store/runs/{key}.json"


def record_file(instance: str) -> str:
    """Of the plan that beat a published cost. A name that no file could have gets a mark."""
    plain = re.sub(r"[^\w.=() -]", "_", instance).strip(". ")[:100]
    mark = "" if plain == instance else f"-{zlib.crc32(instance.encode(errors='replace')):08x}"
    return f"{RECORDS}/{plain}{mark}.json"


def is_study_output(path: Path) -> bool:
    """Whether a study wrote this, so that a wide pattern does not take it for an instance."""
    stores = (folder for folder in (path, *path.parents[:2]) if folder.name == "store")
    homes = [path, *(folder.parent for folder in stores)]
    homes += [path.parent] if path.name in (*OUTPUTS, TUNED, TRIALS) else []
    homes += [path.parents[1]] if path.parent.name == RECORDS and path.parents[1:] else []
    return any((home / _MANIFEST).is_file() for home in homes)
