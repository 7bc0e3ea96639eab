"""The kinds of move. Every search space has them all, each in its own terms."""

from enum import IntEnum


class Kind(IntEnum):
    SHIFT = 0
    RELOCATE = 1
    SWAP = 2
    SHIFT_BLOCK = 3
    RELOCATE_BLOCK = 4
    SWAP_BLOCKS = 5
    JOIN = 6
    ORDER = 7
    FOLLOW = 8
    CRITICAL = 9
    REFRESH = 10
    SPLICE = 11
    CLEAN = 12
    REINSERT = 13


NAMES = [kind.name.lower().replace("_", " ") for kind in Kind]
