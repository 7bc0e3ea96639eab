"""The container of an .xls workbook: streams in chains of sectors ([MS-CFB])."""

from collections.abc import Iterator, Sequence
from struct import unpack_from

SIGNATURE = b"\xd0\xcf\x11\xe0"
_ENTRY, _MINI_SECTOR, _STREAM = 128, 64, 2


def read_stream(content: bytes, *names: str) -> bytes | None:
    """The first of those streams that the file has at its top. Names are in lower case."""
    (shift,) = unpack_from("<H", content, 30)
    first_entry, _, cutoff, first_mini = unpack_from("<iiIi", content, 48)
    if shift not in (9, 12):
        raise ValueError("its sectors have no known size")
    size = 1 << shift
    body = content[size:]
    table = _numbers(
        b"".join(body[at * size : (at + 1) * size] for at in _table_sectors(content, size))
    )
    directory = _chain(body, size, table, first_entry)
    streams = dict(_top_streams(directory))
    start, length = next((streams[name] for name in names if name in streams), (None, 0))
    if start is None:
        return None
    if length < cutoff:  # Short streams lie in small sectors, within the root's own stream.
        mini_table = _numbers(_chain(body, size, table, first_mini))
        root = _chain(body, size, table, unpack_from("<i", directory, 116)[0])
        return _chain(root, _MINI_SECTOR, mini_table, start)[:length]
    return _chain(body, size, table, start)[:length]


def _table_sectors(content: bytes, size: int) -> list[int]:
    """Where the allocation table lies. The header lists 109 sectors, and a chain the others."""
    needed = len(content) // size // (size // 4) + 1
    sectors, (following,) = list(unpack_from("<109i", content, 76)), unpack_from("<i", content, 68)
    while following >= 0 and len(sectors) < needed:
        *more, following = unpack_from(f"<{size // 4}i", content, (following + 1) * size)
        sectors += more
    return [sector for sector in sectors[:needed] if sector >= 0]


def _chain(body: bytes, size: int, table: Sequence[int], sector: int) -> bytes:
    pieces: list[bytes] = []
    while sector >= 0:
        if len(pieces) * size > len(body):
            raise ValueError("its sectors run in a circle")
        pieces.append(body[sector * size : (sector + 1) * size])
        sector = table[sector]
    return b"".join(pieces)


def _top_streams(directory: bytes) -> Iterator[tuple[str, tuple[int, int]]]:
    """With their first sectors and lengths. An embedded workbook lies further down."""
    waiting, seen = list(unpack_from("<i", directory, 76)), set()
    while waiting:
        if (entry := waiting.pop()) < 0 or entry in seen:
            continue
        seen.add(entry)
        name, length, kind, left, right, start, size = unpack_from(
            "<64sHBxii40xiI", directory, entry * _ENTRY
        )
        waiting += left, right
        if kind == _STREAM:
            yield name[:length].decode("utf-16-le", "replace").rstrip("\0").lower(), (start, size)


def _numbers(data: bytes) -> tuple[int, ...]:
    return unpack_from(f"<{len(data) // 4}i", data)
