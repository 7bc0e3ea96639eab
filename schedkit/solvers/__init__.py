"""Solvers for plugins: OR-Tools with its traps closed, and a direct search.

`LotSizing` and `Shop` belong to `schedkit.timeline`, and can be imported from here too.
"""

from typing import TYPE_CHECKING, Any

from schedkit.solvers.cpsat import CpAnswer, solve_cpsat
from schedkit.solvers.direct import SwannSettings, swann_search
from schedkit.solvers.linear import LinearModel
from schedkit.solvers.mip import MipSettings
from schedkit.solvers.program import LinearAnswer

if TYPE_CHECKING:
    from schedkit.solvers.ascent import LinearAscent
    from schedkit.timeline import LotSizing, Shop

__all__ = [
    "CpAnswer",
    "LinearAnswer",
    "LinearAscent",
    "LinearModel",
    "LotSizing",
    "MipSettings",
    "Shop",
    "SwannSettings",
    "solve_cpsat",
    "swann_search",
]


def __getattr__(name: str) -> Any:
    if name == "LinearAscent":
        from schedkit.solvers.ascent import LinearAscent  # It needs numba and SciPy.

        return LinearAscent
    if name not in ("LotSizing", "Shop"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from schedkit import timeline

    return getattr(timeline, name)
