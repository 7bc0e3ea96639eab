"""The decorators for compiled code, and a disk cache that follows the sources."""

import functools
import logging
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from schedkit.compiled.forwards import FORWARDS_COMPILER
from schedkit.compiled.shortcuts import INNER_COMPILER, with_one_copy, with_quick_loading
from schedkit.core.clock import clock
from schedkit.core.plugin_files import files_of
from schedkit.system.cache import folder_for, homeless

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
        return cast(F, _self_healing(with_quick_loading(_njit(function, cache=True, **options))))
    except RuntimeError:  # numba finds no file behind the function.
        return cast(F, _njit(function, **options))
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


def inline(function: F) -> F:
    """As `lean`, and always inlined into its callers: for small functions in the innermost loop."""
    return _inner(function, FORWARDS_COMPILER, always_inline=True)


def _inner(function: F, compiler: type, always_inline: bool = False) -> F:
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    # Left unset, this is inherited from the first caller, and so whole call trees are inlined.
    options["forceinline"] = always_inline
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
    ours = sorted(Path(__file__).parent.glob("*.py"))
    with suppress(OSError):
        own = sorted(source.rglob("*.py")) if source.is_dir() else files_of(source)
        chosen = [Path(_config.CACHE_DIR)] if _config.CACHE_DIR else []
        variant = f"{numba.__version__} {_config.BOUNDSCHECK} {_config.OPT} {ours[0].parent}"
        return folder_for(source, variant, [*own, *ours], chosen)
    homeless.add(source)
    return None


def _self_healing(dispatcher: Any) -> Any:
    """A cache that cannot be read is emptied, and one that cannot be written is done without."""
    cache = getattr(dispatcher, "_cache", None)
    if cache is None:
        return dispatcher
    load, save = cache.load_overload, cache.save_overload

    def load_or_forget(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except Exception:
            with suppress(Exception):
                cache.flush()
            return None

    def save_if_possible(*arguments: Any) -> None:
        try:
            save(*arguments)
        except Exception as error:
            with suppress(Exception):
                cache.flush()
            _tell_unsaved(getattr(error, "strerror", None) or type(error).__name__)

    cache.load_overload, cache.save_overload = load_or_forget, save_if_possible
    return dispatcher


@functools.cache
def _tell_unsaved(cause: str) -> None:
    message = "The compiled search could not be saved (%s), so the next run compiles it again."
    logging.getLogger("schedkit").warning(message, cause)
