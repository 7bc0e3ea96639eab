"""The units that people write, and how large each is."""

import re
import unicodedata
from fractions import Fraction
from typing import Literal, NamedTuple

Measure = Literal["time", "period", "mass", "volume", "count", "money", "any", "unknown"]


class Term(NamedTuple):
    """One word of a unit. `size` is in hours, kilograms or litres, and 1 for the rest."""

    measure: Measure
    name: str
    size: Fraction = Fraction(1)


class Unit(NamedTuple):
    above: tuple[Term, ...]
    below: tuple[Term, ...]
    scale: Fraction
    """From any numbers in it, as in `per 100 kg`."""


# The first spelling is the name. A ton, a gallon and an ounce each have several sizes.
_SIZES: dict[Measure, dict[str, str]] = {
    "time": {
        "s sec secs second seconds sek sekunden 초 秒": "1/3600",
        "min mins minute minutes minuten 분 分": "1/60",
        "h hr hrs hour hours hur std stunde stunden heures 시간 時間": "1",
        "day d days tag tage jours 일 日": "24",
        "week w wk wks weeks woche wochen": "168",
    },
    "period": dict.fromkeys(("shift shifts schicht", "month months mo", "year y yr years"), "1"),
    "mass": {
        "mg": "1/1000000",
        "g gram grams gr": "1/1000",
        "kg kgs kilo kilos kilogram kilograms kgm": "1",
        "t tonne tonnes tonnen mt tne": "1000",
        "lb lbs pound pounds": "0.45359237",
    },
    "volume": {
        "ml millilitre millilitres milliliter milliliters": "1/1000",
        "l ltr litre litres liter liters": "1",
        "hl hectolitre hectolitres": "100",
        "m3 cbm kl": "1000",
    },
    "count": dict.fromkeys(
        (
            "pcs pc pce piece pieces ea each nos st stk stck stück part parts item items 개 個",
            "cases case cs ctn carton cartons box boxes",
            "pallets pallet pal",
            "bottles bottle",
            "bags bag sack sacks",
            "drums drum",
            "rolls roll",
            "dozen doz",
            "m metre metres meter meters",
            "m2 sqm",
            "tons ton",
            "gal gallon gallons",
            "oz ounce ounces",
        ),
        "1",
    ),
    "money": dict.fromkeys(
        ("eur € euro euros", "gbp £", "krw ₩ won", "inr ₹", "usd", "chf", "jpy", "cny"), "1"
    ),
    "any": dict.fromkeys(("units unit quantity qty", "money $ ¥", "time"), "1"),
}
_TERMS = {
    word: Term(measure, words.split()[0], Fraction(size))
    for measure, sizes in _SIZES.items()
    for words, size in sizes.items()
    for word in words.split()
}
_PER = ("/", "per", "pro", "je", "par")
_FILLERS = ("in", "and", "x", "of")
_THOUSAND = ("k", "000", "1000", "thousand", "thousands", "tsd")
_TOKEN = re.compile(r"m[23]\b|[^\W\d_]+|\d+(?:\.\d+)?|[/$€£¥₩₹]")


def parse_unit(text: str) -> Unit:
    plain = unicodedata.normalize("NFKC", text).casefold()
    plain = re.sub(r"(?<=\d)[,' ](?=000)|(?<=000)s\b", "", plain)
    plain = re.sub(r"(^|/ ?)to(?= ?/|$)", r"\1t", plain.strip())  # As SAP writes it.
    plain = re.sub(r"(?<=[a-z]{2})\(s\)", "", plain)  # As in Odoo's `Unit(s)`.
    tokens = _TOKEN.findall(re.sub(r"\bk(?=eur\b|usd\b)", "k ", plain))
    sides, side, scale = (list[Term](), list[Term]()), 0, Fraction(1)
    for token, following in zip(tokens, [*tokens[1:], ""], strict=False):
        if token in _PER:
            side = 1
        elif token in _THOUSAND:
            scale *= Fraction(1000) ** (1 - 2 * side)
        elif token[0].isdigit() and (following in _TERMS or following in _PER) and float(token):
            scale *= Fraction(token) ** (1 - 2 * side)
        elif token not in _FILLERS:
            sides[side].append(_TERMS.get(token) or Term("unknown", token))
    return Unit(tuple(sides[0]), tuple(sides[1]), scale)


def is_known_unit(text: str) -> bool:
    unit = parse_unit(text) if len(text) < 40 else Unit((), (), Fraction(1))
    terms = (*unit.above, *unit.below)
    return bool(terms) and all(term.measure != "unknown" for term in terms)
