"""The compiled search space of all three kinds of campaign."""

from schedkit_batchdesign.multiproduct.moves.search import DesignSearch

__all__ = ["DesignSearch"]
