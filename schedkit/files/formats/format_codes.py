"""The parts of a number format's code, such as `[>=1000]0.0," t";0" kg"` (ECMA-376, 18.8.31)."""

import operator
import re
from typing import NamedTuple

DIGITS = ("0", "#", "?")
_LONGEST = 255
_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|am/pm|a/p|e[+-]|.', re.I | re.DOTALL)
_CONDITION = re.compile(r"\[(<>|[<>]=?|=)\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*\]", re.I)
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


class Section(NamedTuple):
    """How the numbers that meet a condition are shown."""

    tokens: tuple[str, ...]
    """Literal text has a quote before it."""
    condition: tuple[str, float] | None

    def applies_to(self, value: float) -> bool:
        return not self.condition or _COMPARISONS[self.condition[0]](value, self.condition[1])

    @property
    def letters(self) -> str:
        """The code without its literal text."""
        return "".join(token for token in self.tokens if token[0] != '"').lower()

    @property
    def suffix(self) -> str:
        """The words after the last digit."""
        last = max((at for at, token in enumerate(self.tokens) if token in DIGITS), default=None)
        if last is None:
            return ""
        tail = "".join(token.removeprefix('"') for token in self.tokens[last + 1 :])
        tail = tail.lstrip(".,) ").rstrip("- " if "(" in tail else "-) ").strip()
        return tail if re.search(r"[^\W\d_]|^%$", tail) else ""

    @property
    def thousands(self) -> int:
        """Each comma that follows the digits, rather than parting them, divides by 1,000."""
        code = "".join(token[0] for token in self.tokens)
        return sum(map(len, re.findall(r"(?<=[0#?.]),++(?![0#?])", code)))


def sections_of(code: str) -> list[Section]:
    """The first that applies to a number shows it."""
    sections = [section for section in _split(code[:_LONGEST])[:3] if "@" not in section.letters]
    if not sections:
        return [Section((), None)]
    first, *others = sections
    if any(section.condition for section in sections):
        if len(others) == 2 and not others[0].condition:
            others[0] = others[0]._replace(condition=("<", 0))
        return [first, *others]
    # A dash for zero, or brackets for a loss, are still in the unit of the other numbers.
    return [
        *(
            section._replace(condition=(comparison, 0))
            for section, comparison in zip(others, "<=", strict=False)
            if section.suffix or (section.thousands != first.thousands and comparison == "<")
        ),
        first,
    ]


def _split(code: str) -> list[Section]:
    sections, tokens, condition = [], list[str](), None
    for token in (*_TOKEN.findall(code), ";"):
        if token == ";":
            sections.append(Section(tuple(tokens), condition))
            tokens, condition = [], None
        elif match := _CONDITION.fullmatch(token):
            condition = match[1], float(match[2])
        elif token[0] in '"\\':
            tokens.append('"' + (token.strip('"') if token[0] == '"' else token[1:]))
        elif token.lower() == "general":
            tokens.append("#")
        elif len(token) == 1 or re.fullmatch(r"\[[hms]+\]|e[+-]", token, re.I):
            tokens.append(token)  # The rest are colours, languages, padding and AM/PM.
    return sections
