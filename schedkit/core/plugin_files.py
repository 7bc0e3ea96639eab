"""Imports a plugin that is not installed: a lone file, a package, or a project's folder."""

import ast
import hashlib
import importlib.util
import sys
from collections.abc import Iterator
from contextlib import suppress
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


def files_of(source: Path) -> list[Path]:
    """A whole package by its `__init__.py`, or a lone file with the neighbours that it imports."""
    if source.name == "__init__.py":
        return _package_files(source.parent)
    files = [source]
    for file in files:  # Grows as neighbours are found.
        files += [
            new for new in dict.fromkeys(_neighbours(file, source.parent)) if new not in files
        ]
    return files


def _package_files(package: Path) -> list[Path]:
    def wanted(file: Path) -> bool:
        parts = file.relative_to(package).parts
        return file.is_file() and not any(p.startswith((".", "__pycache__")) for p in parts)

    return sorted(filter(wanted, package.rglob("*")))


def _neighbours(file: Path, home: Path) -> Iterator[Path]:
    """Read from the source, since an import inside a function has not happened yet."""
    names: list[str] = []
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(file.read_bytes())) if file.suffix == ".py" else ():
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                names.append(node.module)
    for name in sorted({name.partition(".")[0] for name in names} - {"schedkit"}):
        if (home / name / "__init__.py").is_file():
            yield from _package_files(home / name)
        elif (home / f"{name}.py").is_file():
            yield home / f"{name}.py"
