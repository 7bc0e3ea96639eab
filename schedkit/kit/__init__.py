"""A compiled search for plans that are items in ordered lanes, from one function that prices."""

from schedkit.kit.plugin import LaneMoves, LanePlugin
from schedkit.kit.rows import Draft

__all__ = ["Draft", "LaneMoves", "LanePlugin"]
