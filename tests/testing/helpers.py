"""Scratch plugins for tests. Nothing here touches the real environment or the network."""

import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from schedkit.core import registry as registry_module

REPOSITORY = Path(__file__).parents[2]


@pytest.fixture
def fresh_registry(monkeypatch):
    """A registry of the test's own, which discovers on first use."""
    fresh = registry_module.Registry()
    monkeypatch.setattr(registry_module, "_shared", lambda: fresh)
    monkeypatch.setattr(sys, "path", list(sys.path))
    return fresh


def declare(site, package, entry_points):
    """Write the metadata by which an installed package is found."""
    folder = Path(site, f"{package.replace('-', '_')}-1.0.dist-info")
    folder.mkdir(parents=True)
    (folder / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
    (folder / "entry_points.txt").write_text(entry_points)


def installed(project, site):
    """The environment in which a project is found as `pip install -e` would leave it."""
    about = tomllib.loads(Path(project, "pyproject.toml").read_text())["project"]
    points = [f"{name} = {module}" for name, module in about["entry-points"]["schedkit"].items()]
    declare(site, about["name"], "\n".join(["[schedkit]", *points]))
    paths = [str(site), str(project), *filter(None, [os.environ.get("PYTHONPATH")])]
    return {**os.environ, "PYTHONPATH": os.pathsep.join(paths)}


def run(command, folder, environment=None, status=0):
    """Run `schedkit ...` or `pytest ...` with this interpreter, and return its output."""
    program, *arguments = map(str, command)
    start = {
        "schedkit": ["-c", "from schedkit.cli import main; main()"],
        "pytest": ["-m", "pytest", "-q", "-p", "no:cacheprovider"],
    }[program]
    done = subprocess.run(
        [sys.executable, *start, *arguments],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout
