"""Follows docs/plugins.md from top to bottom, as a reader would."""

import re
import shlex
import textwrap

from schedkit.testing import PluginSuite
from tests.testing.helpers import REPOSITORY, installed, run

TUTORIAL = (REPOSITORY / "docs" / "plugins.md").read_text(encoding="utf-8")
LAST_METHOD = "    def example("


def place(block, folder):
    heading, _, code = block.partition("\n")
    name, _, within = heading.removeprefix("# ").partition(", in ")
    path = folder / name
    if within:
        before = path.read_text()
        assert f"class {within}(" in before
        code = before.replace(LAST_METHOD, f"{textwrap.indent(code, '    ')}\n{LAST_METHOD}")
        assert code != before
    path.write_text(code)


def test_every_block_of_the_tutorial_works(tmp_path):
    folder, environment, outputs = tmp_path, None, {}
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", TUTORIAL, re.M | re.S):
        if language != "sh":
            place(block, folder)
            continue
        for line in block.splitlines():
            # An iteration budget stands in for the reader's second of search.
            words = shlex.split(line.replace("-t 1", "--iterations 300 --workers 1"))
            if line == "pytest" and line in outputs:
                words += ["-k", "not (time_limit or round_trip or another_process)"]  # slow repeats
            if words[0] == "cd":
                folder /= words[1]
            elif words[0] == "pip":
                environment = installed(folder, tmp_path / "site")
                environment["NUMBA_CACHE_DIR"] = str(tmp_path / "cache")
            else:
                outputs.setdefault(line, []).append(run(words, folder, environment))

    on_the_kit, by_hand = outputs["pytest"]
    # A suite skips its test of bounds.
    assert "11 passed, 1 skipped" in on_the_kit
    assert "14 passed, 2 skipped" in by_hand
    for name in ("plan.xlsx", "report.html", "monday.xlsx"):
        assert (folder / name).stat().st_size > 0


def test_the_tutorial_explains_every_test_of_the_suite():
    tests = {name for name in vars(PluginSuite) if name.startswith("test_")}
    assert set(re.findall(r"^\| `(test_\w+)`", TUTORIAL, re.M)) == tests
