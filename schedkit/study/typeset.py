"""Tables as Markdown and as LaTeX. Names stay text in both."""

import re
from collections.abc import Callable, Iterator, Sequence

from schedkit.core.charts import Cell, Table
from schedkit.report.text import column_texts, printable

_FEW_DECIMALS = re.compile(r"-?[\d,]+(\.\d)?")
_MARKDOWN_SPECIALS = re.compile(r"[\\`*_\[\]<>|&~$#]")
_LATEX_SPECIALS = str.maketrans(
    {letter: f"\\{letter}" for letter in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "†": r"\dag{}",
        # At the start of a row, these would be read as part of the line break before.
        "[": "{[}",
        "*": "{*}",
    }
)


def markdown(title: str, remarks: Sequence[str], tables: Sequence[Table]) -> str:
    parts = [f"# {_markdown_text(title)}", *map(_markdown_text, remarks)]
    for table in tables:
        header, *rows = _cells(table, _markdown_text)
        rule = ["---:" if figures else "---" for figures in _figure_columns(table)]
        lines = (f"| {' | '.join(row)} |" for row in (header, rule, *rows))
        parts += [f"## {_markdown_text(table.title)}", "\n".join(lines)]
    return "\n\n".join(parts) + "\n"


def latex(title: str, remarks: Sequence[str], tables: Sequence[Table]) -> str:
    comments = (title, *remarks, r"Needs \usepackage{booktabs}.")
    lines = [f"% {printable(comment)}" for comment in comments]
    for table in tables:
        header, *rows = (" & ".join(row) + r" \\" for row in _cells(table, _latex_text))
        alignment = "".join("r" if figures else "l" for figures in _figure_columns(table))
        lines += ["", r"\begin{table}", r"\centering\small"]
        lines += [rf"\caption{{{_latex_text(table.title)}}}", rf"\begin{{tabular}}{{{alignment}}}"]
        lines += [r"\toprule", header, r"\midrule", *rows, r"\bottomrule"]
        lines += [r"\end{tabular}", r"\end{table}"]
    return "\n".join(lines) + "\n"


def _cells(table: Table, escape: Callable[[str], str]) -> Iterator[list[str]]:
    columns = [_texts(cells) for cells in zip(*table.rows, strict=True)]
    for row in (table.columns, *zip(*columns, strict=True)):
        yield [escape(cell) for cell in row]


def _texts(cells: Sequence[Cell]) -> list[str]:
    """Fractions get at least two decimals, so that neighbouring columns read alike."""
    return [
        f"{cell:,.2f}" if isinstance(cell, float) and _FEW_DECIMALS.fullmatch(text) else text
        for cell, text in zip(cells, column_texts(cells), strict=True)
    ]


def _figure_columns(table: Table) -> list[bool]:
    return [
        any(isinstance(row[column], int | float) for row in table.rows)
        for column in range(len(table.columns))
    ]


def _markdown_text(text: str) -> str:
    return _MARKDOWN_SPECIALS.sub(r"\\\g<0>", printable(text))


def _latex_text(text: str) -> str:
    return printable(text).translate(_LATEX_SPECIALS)
