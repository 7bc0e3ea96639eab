"""`schedkit new-plugin`: writes an installable package from the templates in `scaffold/`."""

import re
import secrets
import shutil
from pathlib import Path
from string import Template
from typing import Annotated

import typer

from schedkit.core.errors import Fault, InputError
from schedkit.core.registry import registry
from schedkit.system.shell import quoted

_TEMPLATES = Path(__file__).with_name("scaffold")
_FILES = {
    "pyproject.toml": "pyproject.toml.tmpl",
    "README.md": "README.md.tmpl",
    "$package/__init__.py": "plugin.py.tmpl",
    "$package/example.json": "example.json.tmpl",
    "tests/test_$name.py": "test_plugin.py.tmpl",
}
_VALID_NAME = re.compile(r"[a-z][a-z0-9]*(_[a-z0-9]+)*")
_LONGEST_NAME = 40


def new_plugin(
    name: Annotated[str, typer.Argument(help="The problem's name, such as bakery.")],
    folder: Annotated[
        Path, typer.Option("--in", help="The folder in which to write schedkit-NAME/.")
    ] = Path(),
) -> None:
    """Write an installable plugin, with a small problem, an example and tests, to edit."""
    name = _checked(name)
    root = _write(name, folder)
    typer.echo(
        f"Wrote {root}. Next:\n\n"
        f"    cd {quoted(root)}\n"
        '    pip install -e ".[test]"\n'
        "    pytest\n"
        f"    schedkit solve schedkit_{name}/example.json -t 2"
    )


def _checked(given: str) -> str:
    name = given.lower().replace("-", "_").removeprefix("schedkit_")
    if not _VALID_NAME.fullmatch(name) or len(name) > _LONGEST_NAME:
        raise InputError(
            f"{given!r} cannot name a plugin: use up to {_LONGEST_NAME} letters a-z, digits and "
            "single hyphens, starting with a letter"
        )
    packages = {type(item).__module__.partition(".")[0] for item in registry().problems.values()}
    if name in registry().problems or f"schedkit_{name}" in packages:
        raise InputError(f"the name {name!r} is already taken by an installed plugin")
    return name


def _write(name: str, folder: Path) -> Path:
    words = {
        "name": name,
        "Name": name.title().replace("_", ""),
        "package": f"schedkit_{name}",
        "distribution": f"schedkit-{name.replace('_', '-')}",
    }
    root = folder / words["distribution"]
    # Written aside and renamed, so that a failure leaves no half of a package.
    draft = folder / f".{secrets.token_hex(6)}.tmp"
    try:
        if root.exists() or root.is_symlink():
            raise InputError(Fault("already exists, and was left as it is", file=str(root)))
        for pattern, template in _FILES.items():
            path = draft / Template(pattern).substitute(words)
            path.parent.mkdir(parents=True, exist_ok=True)
            text = (_TEMPLATES / template).read_text(encoding="utf-8")
            path.write_text(Template(text).substitute(words), encoding="utf-8")
        draft.rename(root)
    except OSError as error:
        raise InputError(Fault(f"cannot write: {error.strerror}", file=str(root))) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return root
