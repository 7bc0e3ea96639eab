"""Batch plant design with zero wait: the `multiproduct` and `multipurpose` problems."""

from typing import Any

from schedkit import Plugin, hookimpl
from schedkit_batchdesign.multiproduct import MultiproductPlugin
from schedkit_batchdesign.multipurpose import MultipurposePlugin

__all__ = ["MultiproductPlugin", "MultipurposePlugin"]

SCHEDKIT_API = 1


@hookimpl
def schedkit_problems() -> list[Plugin[Any, Any]]:
    return [MultiproductPlugin(), MultipurposePlugin()]
