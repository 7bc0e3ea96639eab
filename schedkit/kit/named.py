"""Named tuples that are made while the program runs, and that numba's disk cache can find again."""

import hashlib
from collections import namedtuple
from collections.abc import Mapping
from typing import Any


def named(fields: Mapping[str, Any]) -> Any:
    """The cache is a pickle, which knows a class by its module and its name."""
    fields = fields or {"nothing": 0}
    name = "Named" + hashlib.sha256(" ".join(fields).encode()).hexdigest()[:12]
    if name not in globals():
        globals()[name] = namedtuple(name, fields, rename=True, module=__name__)
    return globals()[name](*fields.values())
