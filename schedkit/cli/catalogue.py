"""What is installed, as plain data: the answer of `schedkit plugins --json`."""

from dataclasses import asdict
from typing import Any, Literal, get_args, get_origin

from pydantic_core import to_jsonable_python

from schedkit.core.plugin import FileFormat, Plugin
from schedkit.core.problem import MoveSettings, Settings
from schedkit.core.registry import missing_capabilities, registry
from schedkit.core.schema import column_of, settings_of


def catalogue() -> dict[str, Any]:
    found = registry()
    formats = {id(item): item for item in found.formats.values()}
    return {
        "problems": [_problem(plugin) for plugin in found.problems.values()],
        "algorithms": [
            {
                "name": name,
                "description": _summary(type(algorithm)),
                "needs": list(algorithm.needs),
                "settings": _settings(algorithm.settings),
            }
            for name, algorithm in found.algorithms.items()
        ],
        "moves": _settings(MoveSettings, "moves"),
        "formats": [
            {
                "suffixes": list(item.suffixes),
                "description": _summary(type(item)),
                "writes": type(item).encode is not FileFormat.encode,
            }
            for item in formats.values()
        ],
        "failures": [asdict(failure) for failure in found.failures],
    }


def _problem(plugin: Plugin[Any, Any]) -> dict[str, Any]:
    algorithms = registry().algorithms
    missing = {name: missing_capabilities(item, plugin) for name, item in algorithms.items()}
    methods = [name for name, item in vars(Plugin).items() if callable(item) and name[0] != "_"]
    return {
        "name": plugin.name,
        "description": _summary(type(plugin)) or _summary(plugin.problem),
        "algorithms": [name for name, needs in missing.items() if not needs],
        "missing": {name: needs for name, needs in missing.items() if needs},
        "capabilities": [name for name in methods if plugin.offers(name)],
        "settings": {name: _settings(model, name) for name, model in plugin.settings.items()},
    }


def _settings(model: type[Settings], owner: str = "") -> list[dict[str, Any]]:
    described = []
    for name, field in settings_of(model).items():
        default = None if field.is_required() else field.get_default(call_default_factory=True)
        described.append(
            {
                "name": f"moves.{name}" if owner == "moves" else name,
                "default": to_jsonable_python(default, fallback=str, inf_nan_mode="strings"),
                "required": field.is_required(),
                "choices": _choices(field.annotation),
                "unit": column_of(field).unit,
                "meaning": column_of(field).meaning,
            }
        )
    return described


def _choices(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]


def _summary(owner: type) -> str:
    return (owner.__doc__ or "").strip().partition("\n")[0]
