"""What a run records of the software and hardware that it ran on."""

import functools
import os
import platform
import sys
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from schedkit.system.processes import usable_cores

_LIBRARIES = ("schedkit", "numpy", "numba", "ortools", "deap", "networkx", "scipy")


@functools.cache
def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    for point in metadata.entry_points(group="schedkit"):
        if point.dist is not None:
            found[point.dist.name] = point.dist.version
    return found


@functools.cache
def hardware() -> dict[str, Any]:
    found = {"host": platform.node(), "cpu": _processor(), "cores": usable_cores()}
    with suppress(AttributeError, ValueError, OSError):
        pages = os.sysconf("SC_PHYS_PAGES")
        found["memory_gib"] = round(pages * os.sysconf("SC_PAGE_SIZE") / 2**30, 1)
    return found | {"system": f"{sys.platform} {platform.release()}"}


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
