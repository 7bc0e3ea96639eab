"""OR-Tools for plugins, with its traps closed. Each solver is imported on first use."""

from schedkit.solvers.linear import LinearAnswer, LinearModel, MipSettings

__all__ = ["LinearAnswer", "LinearModel", "MipSettings"]
