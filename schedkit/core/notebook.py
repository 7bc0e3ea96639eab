"""A result as pandas tables, and as a notebook shows it."""

from html import escape
from typing import Any

from schedkit.core.moments import clock_time
from schedkit.core.schema import moments_of, shapes_of, tables_of

_ROWS_SHOWN = 12


def frames_of(result: Any) -> dict[str, Any]:
    import pandas as pd

    frames, model = {}, result.plan and result.plan.__class__
    for table, row_type in tables_of(model).items() if model else ():
        rows, origin = getattr(result.plan, table), result.start_date
        columns = {name: [getattr(row, name) for row in rows] for name in shapes_of(row_type)}
        for name, column in moments_of(row_type).items() if origin else ():
            times = [None if at is None else clock_time(at, origin, column) for at in columns[name]]
            columns.setdefault(f"{name}_at", pd.to_datetime(times))
        frames[table] = pd.DataFrame(columns)
    for shown in result.tables:
        frames.setdefault(shown.title.lower(), pd.DataFrame(shown.rows, columns=shown.columns))
    broken = [vars(violation) for violation in result.violations]
    steps = [step.model_dump() for step in result.trace]
    others = {
        "costs": pd.DataFrame(result.costs.items(), columns=["term", "cost"]),
        "violations": pd.DataFrame(broken, columns=["rule", "place", "amount", "message"]),
        "trace": pd.DataFrame(steps, columns=["seconds", "iterations", "cost", "bound"]),
    }
    return frames | {name: frame for name, frame in others.items() if name not in frames}


def html_of(result: Any) -> str:
    figures = {"cost": result.cost, "lower bound": result.bound}
    line = ", ".join(f"{name} {value:,.2f}" for name, value in figures.items() if value is not None)
    parts = [f"<p><b>{escape(f'{result.problem}: {result.status}')}</b> {line}</p>"]
    notes = (result.service, result.reason, *result.remarks, *result.warnings)
    parts += [f"<p>{escape(note)}</p>" for note in notes if note]
    for name, frame in frames_of(result).items():
        if len(frame) and name != "trace":
            table = frame.to_html(
                max_rows=_ROWS_SHOWN, index=False, na_rep="", float_format=_figure
            )
            parts.append(f"<h4>{escape(name)} ({len(frame):,})</h4>{table}")
    # Or a notebook would take what stands between two dollar signs for a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _figure(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00") if abs(value) >= 1 else f"{value:.3g}"
