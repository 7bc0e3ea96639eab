"""Finds plugins. One that fails is recorded, and harms no other."""

import functools
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from importlib.metadata import distributions
from os import PathLike
from pathlib import Path
from typing import Any

import pluggy

from schedkit.core import hooks
from schedkit.core.errors import InputError, InputWarning, unknown_name
from schedkit.core.evaluation import Evaluator
from schedkit.core.plugin import Algorithm, FileFormat, Plugin
from schedkit.core.plugin_files import import_source, source_of
from schedkit.core.problem import Problem, Settings, Solution

_HOOKS = ("schedkit_problems", "schedkit_algorithms", "schedkit_formats")
_discovering = threading.RLock()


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
        self.displaced: dict[tuple[str, str], str] = {}
        """By kind and name, the warnings about what has yielded its name."""
        self.discovered = False
        self._owners: dict[tuple[str, str], str] = {}
        self._manager = pluggy.PluginManager("schedkit")
        self._manager.add_hookspecs(hooks)

    def discover(self) -> None:
        # pluggy's own loader stops at the first broken plugin. Ours go first, to keep their names.
        self.discovered = True
        packages = self._installed()
        for package in sorted(packages, key=lambda name: (name != "schedkit", name)):
            for point in sorted(packages[package], key=lambda point: point.name):
                self.load(f"{package} ({point.value})", point.load)

    def load(self, source: str, importer: Callable[[], object]) -> LoadFailure | None:
        """Add all that a module's hooks give, or nothing."""
        try:
            # Standard output may be about to carry a result.
            with redirect_stdout(sys.stderr):
                self._add(source, importer())
        except (Exception, SystemExit) as error:
            self.failures.append(LoadFailure(source, _reason(error)))
            return self.failures[-1]
        return None

    def load_file(self, path: Path) -> None:
        if failure := self.load(str(path), lambda: import_source(source_of(path))):
            raise InputError(f"{path}: the plugin did not load: {failure.reason}")
        if (source := source_of(path)) not in self.files:
            self.files.append(source)

    @contextmanager
    def standing_in(self, plugin: Plugin[Any, Any]) -> Iterator[None]:
        """For a while, let this plugin answer to its name, whoever else has it."""
        usual = self.problems.get(plugin.name)
        self.problems[plugin.name] = plugin
        try:
            yield
        finally:
            if usual is None:
                del self.problems[plugin.name]
            else:
                self.problems[plugin.name] = usual

    def plugin(self, name: str) -> Plugin[Any, Any]:
        if name not in self.problems:
            raise InputError(unknown_name("problem", name, self.problems) + self._failure_hint())
        self.warn_if_displaced("problem", name)
        return self.problems[name]

    def algorithm(self, name: str) -> Algorithm:
        if name not in self.algorithms:
            raise InputError(
                unknown_name("algorithm", name, self.algorithms) + self._failure_hint()
            )
        self.warn_if_displaced("algorithm", name)
        return self.algorithms[name]

    def warn_if_displaced(self, what: str, name: str) -> None:
        if (what, name) in self.displaced:
            warnings.warn(self.displaced[what, name], InputWarning, stacklevel=1)

    def _failure_hint(self) -> str:
        return " (a plugin failed to load: see `schedkit plugins`)" if self.failures else ""

    def _installed(self) -> dict[str, Any]:
        """Entry points by package. `entry_points()` would fail whole on one damaged package."""
        packages: dict[str, Any] = {}
        for package in distributions():
            try:
                if points := package.entry_points.select(group="schedkit"):
                    packages.setdefault(package.name or "a nameless package", points)
            except Exception as error:
                if "[schedkit]" in _raw_entry_points(package):
                    reason = f"its entry points cannot be read: {error}"
                    self.failures.append(LoadFailure(package.name or "a nameless package", reason))
        return packages

    def _add(self, source: str, module: object) -> None:
        if self._manager.is_registered(module):
            return
        wanted = getattr(module, "SCHEDKIT_API", hooks.API_VERSION)
        if not isinstance(wanted, int):
            raise InputError(f"SCHEDKIT_API must be a whole number, not {wanted!r}")
        if wanted > hooks.API_VERSION:
            raise InputError(f"needs plugin API {wanted}; this schedkit has {hooks.API_VERSION}")
        name = f"{source} at {id(module):#x}"
        try:
            self._manager.register(module, name)
            for caller in self._manager.get_hookcallers(module) or ():
                optional = all(one.optionalhook for one in caller.get_hookimpls())
                if caller.name not in _HOOKS and not optional:
                    raise InputError(unknown_name("hook", caller.name, _HOOKS))
            self._collect(source, module)
        except BaseException:
            if self._manager.is_registered(module):
                self._manager.unregister(module, name)
            raise

    def _collect(self, source: str, module: object) -> None:
        problems = self._call(module, "schedkit_problems", Plugin)
        algorithms = self._call(module, "schedkit_algorithms", Algorithm)
        formats = self._call(module, "schedkit_formats", FileFormat)
        if not (problems or algorithms or formats):
            raise InputError("adds nothing: it needs a function marked with @schedkit.hookimpl")
        claims = [
            *(("problem", _problem_name(item), item) for item in problems),
            *(("algorithm", _algorithm_name(item), item) for item in algorithms),
            *(("format", suffix, item) for item in formats for suffix in _suffixes(item)),
        ]
        shelves: dict[str, dict[str, Any]] = {
            "problem": self.problems,
            "algorithm": self.algorithms,
            "format": self.formats,
        }
        owners, displaced = dict(self._owners), {}
        for what, name, _ in claims:
            if owner := owners.get((what, name)):
                holder = shelves[what].get(name)
                if owner == source or not getattr(holder, "yields_name", False):
                    raise InputError(f"the {what} name {name!r} is already taken by {owner}")
                displaced[what, name] = (
                    f"the {what} {name!r} is that of {source}, which hides the one of {owner}"
                )
            owners[what, name] = source
        self._owners, self.displaced = owners, self.displaced | displaced
        for what, name, item in claims:
            shelves[what][name] = item

    def _call(self, module: object, hook: str, kind: type) -> list[Any]:
        others = [plugin for plugin in self._manager.get_plugins() if plugin is not module]
        answers = self._manager.subset_hook_caller(hook, others)()
        listed = all(isinstance(answer, Iterable) for answer in answers)
        items = [item for answer in answers for item in answer] if listed else answers
        if not listed or not all(isinstance(item, kind) for item in items):
            raise InputError(f"{hook} must return a list of instances of schedkit.{kind.__name__}")
        return items


@functools.cache
def _shared() -> Registry:
    return Registry()


def registry() -> Registry:
    """The installed plugins. One that calls this while it is imported sees those before it."""
    with _discovering:
        found = _shared()
        if not found.discovered:
            found.discover()
    return found


def load_plugin(source: str | PathLike[str] | object) -> None:
    """Add a plugin without installing it.

    `source` is the path of a Python file, a package or its project, or an object with hooks.
    """
    if isinstance(source, str | PathLike):
        registry().load_file(Path(source))
    elif failure := registry().load(getattr(source, "__name__", repr(source)), lambda: source):
        raise InputError(f"the plugin did not load: {failure.reason}")


def missing_capabilities(algorithm: Algorithm, plugin: Plugin[Any, Any]) -> list[str]:
    def met(need: str) -> bool:
        return plugin.offers(need) or (need == "move" and plugin.offers("search_states"))

    return [need for need in algorithm.needs if not met(need)]


def _problem_name(plugin: Plugin[Any, Any]) -> str:
    for part, base in (("problem", Problem), ("solution", Solution), ("evaluator", Evaluator)):
        _require_subclass(getattr(plugin, part, None), base, f"{type(plugin).__name__}.{part}")
    for method, model in plugin.settings.items():
        _require_subclass(model, Settings, f"{type(plugin).__name__}.settings[{method!r}]")
    return _name(plugin.problem, "kind", plugin.problem.__name__)


def _algorithm_name(algorithm: Algorithm) -> str:
    owner = type(algorithm).__name__
    _require_subclass(algorithm.settings, Settings, f"{owner}.settings")
    if isinstance(algorithm.needs, str):
        raise InputError(f"{owner}.needs must be a tuple, such as ({algorithm.needs!r},)")
    return _name(algorithm, "name", owner)


def _suffixes(form: FileFormat) -> list[str]:
    suffixes = getattr(form, "suffixes", ())
    if not suffixes or isinstance(suffixes, str) or not all(s.startswith(".") for s in suffixes):
        raise InputError(f"{type(form).__name__}.suffixes must be a tuple, such as ('.txt',)")
    return [suffix.lower() for suffix in suffixes]


def _name(holder: object, attribute: str, owner: str) -> str:
    name = getattr(holder, attribute, None)
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"{owner}.{attribute} must be set to a name")
    return name


def _require_subclass(value: object, base: type, what: str) -> None:
    if not (isinstance(value, type) and issubclass(value, base)):
        raise InputError(f"{what} must be set to a subclass of schedkit.{base.__name__}")


def _raw_entry_points(package: Any) -> str:
    try:
        return package.read_text("entry_points.txt") or ""
    except (OSError, ValueError):
        return ""


def _reason(error: BaseException) -> str:
    """The error in a line, with the last place in the plugin's own code."""
    if isinstance(error, InputError):
        return str(error)
    reason = f"{type(error).__name__}: {error}"
    machinery = {"schedkit", "pluggy", "importlib", "pydantic", "_frozen_importlib"}
    for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
        if str(frame.f_globals.get("__name__")).partition(".")[0] not in machinery:
            return f"{reason} ({frame.f_code.co_filename}, line {line})"
    return reason
