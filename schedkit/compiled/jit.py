"""The two decorators for compiled code, and a disk cache that follows the sources."""

import functools
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from schedkit.compiled.forwards import FORWARDS_COMPILER
from schedkit.compiled.shortcuts import INNER_COMPILER, with_one_copy, with_quick_loading
from schedkit.core.clock import clock

F = TypeVar("F", bound=Callable[..., Any])

_njit: Any = numba.njit
_config: Any = numba.config


class _PauseClock(event.Listener):
    """numba sends this event only when the cache has no answer."""

    def on_start(self, event: object) -> None:
        clock.pause()

    def on_end(self, event: object) -> None:
        clock.resume()


event.register("numba:compile", _PauseClock())


def kernel(function: F) -> F:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    return kernel_beside(function, function)


def kernel_beside(function: F, owner: Callable[..., Any]) -> F:
    """A kernel whose cache follows the sources of another function."""
    options = {"nogil": True, "error_model": "numpy"}
    folder = _cache_folder(_source_of(owner))
    if folder is None:
        return cast(F, _njit(function, **options))
    # numba reads this setting once, while decorating.
    usual, _config.CACHE_DIR = _config.CACHE_DIR, str(folder)
    try:
        return cast(F, with_quick_loading(_njit(function, cache=True, **options)))
    finally:
        _config.CACHE_DIR = usual


def inner(function: F) -> F:
    """Compile a function that only compiled code calls. It cannot allocate or return arrays.

    In exchange it counts no references, which would cost more than a move does.
    """
    return _inner(function, INNER_COMPILER)


def lean(function: F) -> F:
    """As `inner`, and a tenth faster, for a function in which no index is ever negative.

    One that is reads the wrong memory, unless NUMBA_BOUNDSCHECK=1 catches it.
    """
    return _inner(function, FORWARDS_COMPILER)


def _inner(function: F, compiler: type) -> F:
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast(F, with_one_copy(_njit(function, _nrt=False, pipeline_class=compiler, **options)))


def inlined(function: F) -> F:
    """Copy a function into its caller, so that the functions passed to it can be cached."""
    return cast(F, _njit(function, inline="always"))


def _source_of(function: Callable[..., Any]) -> Path:
    """The top-level package that holds the function, or its lone file."""
    package = sys.modules.get(function.__module__.partition(".")[0])
    return Path(next(iter(getattr(package, "__path__", ())), function.__code__.co_filename))


@functools.cache
def _cache_folder(source: Path) -> Path | None:
    """numba only notices changes to a kernel's own file, so the folder is named after them all."""
    digest = hashlib.sha256(f"{numba.__version__} {_config.BOUNDSCHECK}".encode())
    try:
        for root in (source, Path(__file__).parent):
            for file in sorted(root.rglob("*.py")) if root.is_dir() else [root]:
                digest.update(file.read_bytes())
    except OSError:
        return None
    for home in _cache_homes(source):
        folder = home / f"{source.stem}-{digest.hexdigest()[:16]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _cache_homes(source: Path) -> list[Path]:
    chosen = [Path(_config.CACHE_DIR)] if _config.CACHE_DIR else []
    # Path.expanduser raises where there is no home folder.
    user = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    beside = (source if source.is_dir() else source.parent) / "__pycache__"
    return [*chosen, Path(user, "schedkit"), beside]
