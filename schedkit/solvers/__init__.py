"""OR-Tools for plugins, with its traps closed. Each solver is imported on first use."""

from schedkit.solvers.cpsat import CpAnswer, solve_cpsat
from schedkit.solvers.linear import LinearAnswer, LinearModel, MipSettings

__all__ = ["CpAnswer", "LinearAnswer", "LinearModel", "MipSettings", "solve_cpsat"]
