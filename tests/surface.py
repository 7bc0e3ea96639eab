"""Everything that a program may use of a release: names, parameters, hooks and flags.

`python -m tests.surface > tests/releases/VERSION.json` records it for a new release.
"""

import importlib
import inspect
import json
import pkgutil

import pydantic
import typer

import schedkit
from schedkit.cli.app import app
from schedkit.core import hooks
from schedkit.core.registry import registry

PUBLIC = ("charts", "compiled", "kit", "solvers", "study", "testing", "timeline")


def surface():
    """Each name with its parameters, if it has any: as `name`, `name=` or `*name=` (by keyword)."""
    found = {f"hook {name}": [] for name in vars(hooks) if name.startswith("schedkit_")}
    present = {module.name for module in pkgutil.iter_modules(schedkit.__path__)}
    plugins = {type(p).__module__.partition(".")[0] for p in registry().problems.values()}
    names = ["schedkit", *(f"schedkit.{name}" for name in PUBLIC if name in present)]
    for module in map(
        importlib.import_module, [*names, *sorted(n for n in plugins if n.startswith("schedkit_"))]
    ):
        for name in getattr(module, "__all__", ()):
            found |= _members(f"{module.__name__}.{name}", getattr(module, name))
    for algorithm in registry().algorithms.values():
        for plugin in registry().problems.values():
            fields = algorithm.settings_for(plugin).model_fields
            found |= {
                f"setting {plugin.name} {algorithm.name} {name}": [] for name in ("", *fields)
            }
    for plugin in registry().problems.values():
        fields = plugin.settings["generate"].model_fields if "generate" in plugin.settings else ()
        found |= {f"setting {plugin.name} generate {name}": [] for name in fields}
    return found | _flags("command", typer.main.get_command(app))


def _members(path, item):
    found = {path: _parameters(item)}
    for owner in item.__mro__ if isinstance(item, type) else ():
        if owner.__module__.startswith("schedkit"):
            for name in (*vars(owner), *inspect.get_annotations(owner)):
                if not name.startswith(("_", "model_")):
                    found[f"{path}.{name}"] = _parameters(getattr(item, name, None))
    return found


def _parameters(item):
    if isinstance(item, type) and issubclass(item, pydantic.BaseModel):
        return []  # Its fields are listed as members.
    item = getattr(item, "py_func", item)
    if not getattr(item, "__module__", "").startswith("schedkit") or not callable(item):
        return []
    try:
        listed = inspect.signature(item).parameters.values()
    except (TypeError, ValueError):
        return []
    named = (one for one in listed if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD))
    return [
        "*" * (p.kind == p.KEYWORD_ONLY) + p.name + "=" * (p.default is not p.empty) for p in named
    ]


def _flags(path, command):
    found = {f"{path} {flag}": [] for option in command.params for flag in option.opts}
    for name, inner in getattr(command, "commands", {}).items():
        found |= {f"{path} {name}": []} | _flags(f"{path} {name}", inner)
    return found


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(own)}" for name, own in sorted(surface().items()))
    print("{\n" + ",\n".join(lines) + "\n}")
