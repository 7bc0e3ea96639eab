"""Batch plant design with zero wait: the `multiproduct` and `multipurpose` problems."""

from typing import Any

from schedkit import Plugin, hookimpl
from schedkit_batchdesign.multiproduct import MultiproductPlugin

__all__ = ["MultiproductPlugin"]

SCHEDKIT_API = 1


@hookimpl
def schedkit_problems() -> list[Plugin[Any, Any]]:
    return [MultiproductPlugin()]
