"""Finds plugins. One that fails is recorded, and harms no other."""

import functools
import hashlib
import importlib.util
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import entry_points
from os import PathLike
from pathlib import Path
from typing import Any

import pluggy

from schedkit.core import hooks
from schedkit.core.errors import InputError, unknown_name
from schedkit.core.plugin import Algorithm, FileFormat, Plugin


@dataclass(frozen=True)
class LoadFailure:
    source: str
    reason: str


class Registry:
    def __init__(self) -> None:
        self.problems: dict[str, Plugin[Any, Any]] = {}
        self.algorithms: dict[str, Algorithm] = {}
        self.formats: dict[str, FileFormat] = {}
        self.failures: list[LoadFailure] = []
        self.files: list[Path] = []
        """The plugins loaded by path, which another process must load too."""
        self._manager = pluggy.PluginManager("schedkit")
        self._manager.add_hookspecs(hooks)

    def discover(self) -> None:
        # pluggy's own loader stops at the first broken plugin. Ours go first, to keep their names.
        points = [(p.dist.name if p.dist else "", p) for p in entry_points(group="schedkit")]
        points.sort(key=lambda pair: (pair[0] != "schedkit", pair[0], pair[1].name))
        for package, point in points:
            self.load(f"{package} ({point.value})", point.load)

    def load(self, source: str, importer: Callable[[], object]) -> LoadFailure | None:
        """Add all that a module's hooks give, or nothing."""
        try:
            self._add(importer())
        except (Exception, SystemExit) as error:
            kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
            self.failures.append(LoadFailure(source, f"{kind}{error}"))
            return self.failures[-1]
        return None

    def load_file(self, path: Path) -> None:
        if path.resolve() in self.files:
            return
        if failure := self.load(str(path), lambda: _import_file(path)):
            raise InputError(f"{path}: the plugin did not load: {failure.reason}")
        self.files.append(path.resolve())

    @contextmanager
    def standing_in(self, plugin: Plugin[Any, Any]) -> Iterator[None]:
        """For a while, let this plugin answer to its name, whoever else has it."""
        usual, self.problems = self.problems, {**self.problems, plugin.name: plugin}
        try:
            yield
        finally:
            self.problems = usual

    def plugin(self, name: str) -> Plugin[Any, Any]:
        if name not in self.problems:
            raise InputError(unknown_name("problem", name, self.problems) + self._failure_hint())
        return self.problems[name]

    def algorithm(self, name: str) -> Algorithm:
        if name not in self.algorithms:
            raise InputError(
                unknown_name("algorithm", name, self.algorithms) + self._failure_hint()
            )
        return self.algorithms[name]

    def _failure_hint(self) -> str:
        return " (a plugin failed to load: see `schedkit plugins`)" if self.failures else ""

    def _add(self, module: object) -> None:
        if self._manager.is_registered(module):
            return
        wanted = getattr(module, "SCHEDKIT_API", hooks.API_VERSION)
        if wanted > hooks.API_VERSION:
            raise InputError(f"needs plugin API {wanted}; this schedkit has {hooks.API_VERSION}")
        try:
            self._manager.register(module, name=str(id(module)))
            self._manager.check_pending()
            self._collect(module)
        except BaseException:
            if self._manager.is_registered(module):
                self._manager.unregister(module)
            raise

    def _collect(self, module: object) -> None:
        problems = self._call(module, "schedkit_problems", Plugin)
        algorithms = self._call(module, "schedkit_algorithms", Algorithm)
        formats = self._call(module, "schedkit_formats", FileFormat)
        if not (problems or algorithms or formats):
            raise InputError("adds nothing: it needs a function marked with @schedkit.hookimpl")
        for plugin in problems:
            for part in ("problem", "solution", "evaluator"):
                if not isinstance(getattr(plugin, part, None), type):
                    raise InputError(f"{type(plugin).__name__}.{part} must be set to a class")
        self.problems, self.algorithms, self.formats = (
            _extended(self.problems, "problem", [(item.name, item) for item in problems]),
            _extended(self.algorithms, "algorithm", [(item.name, item) for item in algorithms]),
            _extended(self.formats, "format", [(s, f) for f in formats for s in f.suffixes]),
        )

    def _call(self, module: object, hook: str, kind: type) -> list[Any]:
        others = [plugin for plugin in self._manager.get_plugins() if plugin is not module]
        answers = self._manager.subset_hook_caller(hook, others)()
        items = [item for answer in answers for item in answer]
        if not all(isinstance(item, kind) for item in items):
            raise InputError(f"{hook} must return instances of schedkit.{kind.__name__}")
        return items


@functools.cache
def registry() -> Registry:
    found = Registry()
    found.discover()
    return found


def load_plugin(source: str | PathLike[str] | object) -> None:
    """Add a plugin without installing it: the path of a Python file, or an object with hooks."""
    if isinstance(source, str | PathLike):
        registry().load_file(Path(source))
    elif failure := registry().load(repr(source), lambda: source):
        raise InputError(f"the plugin did not load: {failure.reason}")


def missing_capabilities(algorithm: Algorithm, plugin: Plugin[Any, Any]) -> list[str]:
    def met(need: str) -> bool:
        return plugin.offers(need) or (need == "move" and plugin.offers("search_states"))

    return [need for need in algorithm.needs if not met(need)]


def _extended(known: dict[str, Any], what: str, items: list[tuple[str, Any]]) -> dict[str, Any]:
    extended = dict(known)
    for name, item in items:
        if extended.setdefault(name, item) is not item:
            raise InputError(f"the {what} name {name!r} is already taken")
    return extended


def _import_file(path: Path) -> object:
    # Named after the content, so that its plans unpickle wherever the same file is loaded.
    name = f"_schedkit_file_{hashlib.sha256(path.read_bytes()).hexdigest()[:12]}"
    if name in sys.modules:
        return sys.modules[name]
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None or spec.loader is None:
        raise InputError("not a Python file")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except BaseException:
        del sys.modules[name]
        raise
    return module
