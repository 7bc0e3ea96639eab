"""Solvers for plugins: OR-Tools with its traps closed, and ready-made bounds and repairs."""

from typing import TYPE_CHECKING, Any

from schedkit.solvers.cpsat import CpAnswer, solve_cpsat
from schedkit.solvers.direct import SwannSettings, swann_search
from schedkit.solvers.linear import LinearAnswer, LinearModel
from schedkit.solvers.mip import MipSettings
from schedkit.solvers.shop import Shop

if TYPE_CHECKING:
    from schedkit.solvers.lots import LotSizing

__all__ = [
    "CpAnswer",
    "LinearAnswer",
    "LinearModel",
    "LotSizing",
    "MipSettings",
    "Shop",
    "SwannSettings",
    "solve_cpsat",
    "swann_search",
]


def __getattr__(name: str) -> Any:
    if name != "LotSizing":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from schedkit.solvers.lots import LotSizing  # It needs numba.

    return LotSizing
