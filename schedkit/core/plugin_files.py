"""Imports a plugin that is not installed: a lone file, a package, or a project's folder."""

import hashlib
import importlib.util
import sys
from pathlib import Path
from types import ModuleType

from schedkit.core.errors import InputError


def source_of(path: Path) -> Path:
    """The Python file that `path` stands for."""
    if not path.is_dir():
        if not path.exists():
            raise InputError("no such file")
        return path.resolve()
    for pattern in ("__init__.py", "schedkit_*/__init__.py", "src/schedkit_*/__init__.py"):
        if len(found := list(path.glob(pattern))) == 1:
            return found[0].resolve()
    raise InputError("the folder must be a package, or hold exactly one named schedkit_*")


def import_source(source: Path) -> ModuleType:
    if source.name == "__init__.py":
        name = source.parent.name  # Its modules import each other by this name.
    else:
        # Named after the content, so that its plans unpickle wherever the same file is loaded.
        name = f"_schedkit_file_{hashlib.sha256(source.read_bytes()).hexdigest()[:12]}"
    if (known := sys.modules.get(name)) is not None:
        origin = getattr(known, "__file__", None)
        if source.name == "__init__.py" and (origin is None or Path(origin).resolve() != source):
            raise InputError(f"another package named {name} is loaded, from {origin}")
        return known
    spec = importlib.util.spec_from_file_location(name, source)
    if spec is None or spec.loader is None:
        raise InputError("not a Python file")
    if source.name != "__init__.py" and str(source.parent) not in sys.path:
        sys.path.append(str(source.parent))  # It may import its neighbours, which shadow nothing.
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except BaseException:
        for loaded in [other for other in sys.modules if other.partition(".")[0] == name]:
            del sys.modules[loaded]
        raise
    return module
