"""The pluggy hooks. A package names the module that implements them in a `schedkit` entry point."""

from collections.abc import Iterable
from typing import Any

import pluggy

from schedkit.core.plugin import Algorithm, FileFormat, Plugin

API_VERSION = 1
"""A plugin module that sets `SCHEDKIT_API` higher than this is not loaded."""

hookspec = pluggy.HookspecMarker("schedkit")
hookimpl = pluggy.HookimplMarker("schedkit")


@hookspec
def schedkit_problems() -> Iterable[Plugin[Any, Any]]:
    """The kinds of problem that the package adds."""
    raise NotImplementedError


@hookspec
def schedkit_algorithms() -> Iterable[Algorithm]:
    """The algorithms that the package adds."""
    raise NotImplementedError


@hookspec
def schedkit_formats() -> Iterable[FileFormat]:
    """The file formats that the package adds."""
    raise NotImplementedError
