"""One offline HTML page, and the blocks it is built from. Text given to these stays text."""

import functools
import html
import importlib.util
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from schedkit.core.charts import Table
from schedkit.report.colours import GRID, INK, MUTED
from schedkit.report.layout import columns_of
from schedkit.report.text import column_texts, count, is_numeric, printable

# More rows than this no longer fit without scrolling.
_ROWS_IN_VIEW = 14
_AXIS = {
    "gridcolor": GRID,
    "zerolinecolor": "#aab3bf",
    "automargin": True,
    "exponentformat": "none",
    "separatethousands": True,
    "tickfont": {"color": MUTED},
    "ticklabelstandoff": 3,
    "title": {"font": {"size": 12, "color": MUTED}, "standoff": 8},
}
_LOOK = {
    "font": {"family": "system-ui, Segoe UI, Roboto, Helvetica, Arial, sans-serif", "color": INK},
    "margin": {"l": 8, "r": 12, "t": 24, "b": 8},
    "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
    "hoverlabel": {"bgcolor": "#fff", "font": {"color": INK}, "align": "left"},
    "xaxis": _AXIS,
    "yaxis": _AXIS,
}


def page(title: str, blocks: Iterable[Markup], subtitle: str = "") -> str:
    """The whole document. Plotly is packed in only if a block has a figure."""
    blocks = list(blocks)
    plotted = any('<div class="plot"' in piece for piece in blocks)
    template = _environment().get_template("page.html")
    return template.render(
        title=title, subtitle=subtitle, blocks=blocks, plotly=_plotly_source() if plotted else ""
    )


def section(title: str, *blocks: Markup, wide: bool = True) -> Markup:
    """A card. Those that are not `wide` stand side by side where there is room."""
    return block("section", title, blocks, wide)


def paragraph(text: str, style: str = "") -> Markup:
    return Markup('<p class="{}">{}</p>').format(style, printable(text))


def table(source: Table) -> Markup:
    headings, columns = columns_of(source)
    if not source.rows:
        return paragraph("None.", "muted")
    numeric = [is_numeric(cells) for cells in columns]
    # A last column of percentages is also drawn, which turns a table such as utilisation into bars.
    metered = bool(columns) and numeric[-1] and headings[-1].endswith("(%)")
    meters = [min(max(float(cell or 0), 0), 100) for cell in columns[-1]] if metered else []
    drawn = block("table", headings, numeric, zip(*map(column_texts, columns), strict=True), meters)
    if len(source.rows) > _ROWS_IN_VIEW:
        drawn += paragraph(count(len(source.rows), "row"), "muted")
    return drawn


def figure(plot: Mapping[str, Any], height: int = 320, caption: str = "") -> Markup:
    """A Plotly figure, as plain `data` and `layout`. Pass all text in it through `plot_text`."""
    layout = {"template": {"layout": _LOOK}, **plot.get("layout", {})}
    return block("figure", {**plot, "layout": layout}, height, caption)


def plot_text(text: str) -> str:
    """Plotly reads tags in any text, and `%{...}` in some."""
    return html.escape(printable(str(text)), quote=False).replace("%{", "&#37;{")


def block(name: str, *arguments: object) -> Markup:
    """The macro of that name in templates/blocks.html."""
    return Markup(getattr(_environment().get_template("blocks.html").module, name)(*arguments))


@functools.cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("schedkit.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "default": _as_json}
    return environment


def _as_json(value: Any) -> object:
    """numpy's arrays and numbers."""
    return value.tolist()


def _plotly_source() -> Markup:
    # Found rather than imported: the import would cost more than the rest of the report.
    spec = importlib.util.find_spec("plotly")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("the report needs the plotly package")
    path = Path(spec.origin).with_name("package_data") / "plotly.min.js"
    return Markup(path.read_text(encoding="utf-8").replace("</script", r"<\/script"))
