"""`schedkit plugins`."""

import json
from collections.abc import Iterator
from typing import Any

from schedkit.cli.catalogue import catalogue
from schedkit.cli.options import AsJson, Debug, PluginFiles
from schedkit.cli.streams import console, emit, showing, working
from schedkit.core.charts import Cell, Table


def plugins(as_json: AsJson = False, plugin: PluginFiles = None, debug: Debug = False) -> None:
    """List what is installed, and what works with what."""
    from schedkit.report.terminal import show_charts

    with working():
        found = catalogue()
    if as_json:
        emit(json.dumps(found, indent=2))
        return
    with showing():
        show_charts(console(), [table for table in _tables(found) if table.rows])


def _tables(found: dict[str, Any]) -> Iterator[Table]:
    problems, algorithms = found["problems"], found["algorithms"]
    yield Table("Problems", ["problem", ""], [[p["name"], p["description"]] for p in problems])
    yield Table(
        "Algorithms", ["algorithm", ""], [[a["name"], a["description"]] for a in algorithms]
    )
    yield Table(
        "What works with what",
        ["", *(problem["name"] for problem in problems)],
        [[a["name"], *(_fit(p, a["name"]) for p in problems)] for a in algorithms],
    )
    owners = {algorithm["name"]: algorithm["settings"] for algorithm in algorithms}
    owners["moves"] = found["moves"]
    for problem in problems:
        owners |= {
            f"{name} on {problem['name']}": settings
            for name, settings in problem["settings"].items()
            if name != "generate"
        }
    yield _settings("Settings of algorithms (solve --set)", "algorithm", owners)
    generators = {p["name"]: p["settings"].get("generate", []) for p in problems}
    yield _settings("Settings of generators (generate --set)", "problem", generators)
    yield Table(
        "File formats",
        ["extension", "use", ""],
        [
            [" ".join(f["suffixes"]), "read, write" if f["writes"] else "read", f["description"]]
            for f in found["formats"]
        ],
    )
    yield Table(
        "Plugins that failed to load",
        ["source", "reason"],
        [[failure["source"], failure["reason"]] for failure in found["failures"]],
    )


def _fit(problem: dict[str, Any], algorithm: str) -> str:
    missing = problem["missing"].get(algorithm)
    return f"needs {', '.join(missing)}" if missing else "yes"


def _settings(title: str, heading: str, owners: dict[str, list[dict[str, Any]]]) -> Table:
    rows: list[list[Cell]] = []
    for owner, settings in owners.items():
        for number, setting in enumerate(settings):
            default, meaning = setting["default"], setting["meaning"]
            if setting["choices"]:
                meaning += f" One of {', '.join(map(str, setting['choices']))}."
            if setting["unit"]:
                meaning += f" ({setting['unit']})"
            shown = default if default is None or isinstance(default, str) else json.dumps(default)
            shown = "required" if setting["required"] else shown
            rows.append(["" if number else owner, setting["name"], shown, meaning.strip()])
    return Table(title, [heading, "setting", "default", "meaning"], rows)
