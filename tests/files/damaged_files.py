"""Seeded damage to the bytes of workbooks and CSV files."""

import io
import re
import zipfile
from functools import cache
from pathlib import Path
from struct import pack

from schedkit.files.formats import csv_files
from schedkit.files.formats.workbooks import is_workbook, read_sheets
from tests.files.made_workbooks import KINDS, Number, compound, made, xls_stream, zipped

FORMATS = (*KINDS, "csv")
_HERE = Path(__file__).parent
_TOO_LARGE = ("wide-rows", "tall-repeat")
_ROWS = [
    ["Item", "Qty", "Due"],
    ["Plum ½", Number(1500, '[>=1000]0.0," t";0" kg"', "1.5 t"), Number(1.25, "[h]:mm", "30:00")],
    [Number(4711, "000000", "004711"), Number(0.8, "0%", "80%"), Number(0.25, "h:mm", "6:00")],
]
_CSV = 'Item;Qty;Due\r\n"Plum; ""½""";1.500,5;24\r\n\'=Pear;7 kg;1:30\r\n'
_NUMBERS = b"0 -1 1 2 255 16385 65536 1048577 2147483648 1e308 1e999 nan 1.5 x".split()
_NUMBERS += [b"", b"9" * 30, b"9" * 5000]
_WORDS = [
    *b"s b e d n str inlineStr true time date percentage".split(),
    *b"ZZZ9 A0 A1:XFD1048576 B9:A1 ../.. /".split(),
    *b"PT1.2.3H P99999999999D 0001-01-01 9999-12-31T23:59:59".split(),
    *b"[h] [&gt;1e999]0,,, ;;; &#0;".split(),
    b"0" + b"," * 254,
]
_ATTRIBUTES = [
    *(
        b"table:number-%s" % what
        for what in b"rows-repeated columns-repeated rows-spanned columns-spanned".split()
    ),
    *b"text:c number:display-factor number:min-integer-digits hidden r s t".split(),
]
_TAGS = [
    b'<mergeCell ref="A1:XFD1048576"/>',
    b'<mergeCell ref="B3:A0"/>',
    b"<a>" * 5000 + b"</a>" * 5000,
    b"<text:span>" * 2000 + b"</text:span>" * 2000,
    b'<!DOCTYPE a [<!ENTITY a "aaaaaaaaaa"><!ENTITY b "&a;&a;&a;&a;&a;">]>',
    b'<text:s text:c="999999999"/>',
    *(b"<![CDATA[<c>]]>", b"<!--", b"<c/>", b"<row>", b"<f/>", b"<is/>", b"&b;"),
]
_INTEGERS = (0, 1, 2, 255, 0x3C, 0x7FFF, 0xFFFF, 0x100000, 0x7FFFFFFF, 0xFFFFFFFE, 0xFFFFFFFF)
_TEXT = [
    *(bytes([byte]) for byte in b"\"\0\r\n;,|\t'\xff\x81"),
    b"sep=",
    b"```",
    b"\xff\xfe",
    b"-" * 20,
]


def read(content):
    """As a link does, by the content."""
    return (
        read_sheets(content) if is_workbook(content) else [csv_files.decode(content, Path("a.csv"))]
    )


@cache
def sound_files(kind):
    if kind == "csv":
        return [_CSV.encode(encoding) for encoding in ("utf-8", "utf-16", "cp1252")]
    saved = sorted((*_HERE.glob(f"workbooks/*.{kind}"), *_HERE.glob(f"library_cases/*.{kind}")))
    own = [made(kind, _ROWS, {2}, from_1904) for from_1904 in (False, True)]
    return own + [path.read_bytes() for path in saved if path.stem not in _TOO_LARGE]


def damaged(kind, rng):
    content = rng.choice(sound_files(kind))
    if kind == "csv" or rng.random() < 0.15:
        return _several(content, rng, _text if kind == "csv" else _binary)
    if kind == "xls":
        if rng.random() < 0.5:
            return _several(content, rng, _binary)
        return compound(_several(xls_stream(_ROWS, {2}), rng, _binary)[:5_000_000])
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist() if "theme" not in name}
    weights = [9 if re.search("sheet|content|style|text|String", name) else 1 for name in parts]
    (name,) = rng.choices(list(parts), weights)
    if rng.random() < 0.03:
        del parts[name]
    else:
        parts[name] = _several(parts[name], rng, _binary if name.endswith(".bin") else _xml)
    return zipped(parts)


def _several(content, rng, damage):
    for _ in range(rng.choice((1, 1, 2, 4))):
        content = damage(content, rng) if content else content
    return content


def _bytes(content, rng):
    """A flipped bit, a cut, a gap, or a stretch repeated."""
    at, length, choice = rng.randrange(len(content)), rng.choice((1, 4, 18, 100)), rng.random()
    if choice < 0.6:
        return content[:at] + bytes([content[at] ^ 1 << rng.randrange(8)]) + content[at + 1 :]
    if choice < 0.7:
        return content[:at]
    return (
        content[:at] + content[at : at + length] * rng.choice((0, 2, 300)) + content[at + length :]
    )


def _binary(content, rng):
    """A count, a length, an index or a kind of record gets an extreme value."""
    if rng.random() < 0.4:
        return _bytes(content, rng)
    at = rng.randrange(max(len(content.rstrip(b"\0")), 1))
    new = pack("<I", rng.choice(_INTEGERS))[: rng.choice((1, 2, 4))]
    return content[:at] + new + content[at + len(new) :]


def _text(content, rng):
    if rng.random() < 0.4:
        return _bytes(content, rng)
    at = rng.randrange(len(content))
    return content[:at] + rng.choice(_TEXT) * rng.choice((1, 1, 2, 20_001)) + content[at:]


def _xml(content, rng):
    pattern, new = rng.choice(
        (
            (rb'(?<=[">A-Z])\d+(?=["<])', lambda _: rng.choice(_NUMBERS)),
            (rb'(?<==")(?!http|urn)[^"]*|(?<=>)[^<]+', lambda _: rng.choice(_WORDS + _NUMBERS)),
            (rb' [\w:-]+="[^"]*"', lambda _: b""),
            (
                rb"<(?:c|row|table:table-\w+|number:number)(?=[ >])",
                lambda old: b'%s %s="%s"' % (old, rng.choice(_ATTRIBUTES), rng.choice(_NUMBERS)),
            ),
            (rb"<", lambda old: rng.choice(_TAGS) + old),
            (
                rb"<(c|row|si|sheet|table:table-\w+)\b[^<>]*(?:/>|>.{0,500}?</\1>)",
                lambda old: old * rng.choice((0, 2, 300)),
            ),
        )
    )
    places = list(re.finditer(pattern, content))
    if not places or rng.random() < 0.1:
        return _bytes(content, rng)
    place = rng.choice(places)
    return content[: place.start()] + new(place[0]) + content[place.end() :]
