"""Prints the lowest declared version of each dependency; or with `solve`, tries them out."""

import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

COMMAND = [sys.executable, "-m", "schedkit"]
TUNING = """
algorithms = ["swann"]
iterations = 100
families = [{ problem = "psw", seeds = 4 }]
tune = { trials = 3, settings = ["step"] }
"""


def pins() -> None:
    project = tomllib.loads(Path("pyproject.toml").read_text())["project"]
    for requirement in [*project["dependencies"], *project["optional-dependencies"]["tune"]]:
        print(requirement.replace(">=", "=="))


def solve() -> None:
    from schedkit.core.registry import registry

    exports = Path("examples/paint-works/exports").resolve()
    old_workbook = Path("tests/files/workbooks/plant.xls").resolve()
    commands = [
        ["plugins"],
        ["link", exports, "-o", "linked.toml"],
        ["convert", old_workbook, "a.yaml"],
    ]
    for name in registry().problems:
        outputs = ["-o", "plan.xlsx", "-o", "plan.html"]
        commands.append(["template", name, "-o", f"{name}.xlsx"])
        commands.append(["solve", f"{name}.xlsx", "--iterations", "200000", *outputs])
    commands.append(["solve", "lssp.xlsx", "-a", "ga", "--iterations", "200000"])
    commands.append(["study", "tune", "tuning.toml", "-o", "tuned"])
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "tuning.toml").write_text(TUNING)
        for command in commands:
            subprocess.run([*COMMAND, *command], cwd=folder, check=True, stdout=subprocess.DEVNULL)


if __name__ == "__main__":
    solve() if sys.argv[1:] == ["solve"] else pins()
