"""The kernel cache, in processes of their own."""

import os
import subprocess
import sys
import time

import pytest

from schedkit.system import cache

KERNEL = """
from schedkit.compiled import kernel
from helper import value

@kernel
def answer():
    return value()

print(answer(), sum(answer.stats.cache_hits.values()))
"""
HELPER = "from schedkit.compiled import inner\n@inner\ndef value():\n    return {}\n"
FULL_DISK = """
import numba.core.caching as caching
def fail(*_):
    raise OSError(28, "No space left on device")
caching.IndexDataCacheFile._save_data = fail
"""


def test_it_follows_a_neighbour_heals_and_survives_a_full_disk(tmp_path):
    def run(before=""):
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", f"{before}\nimport lone"]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        return done.stdout.split(), done.stderr

    (tmp_path / "lone.py").write_text(KERNEL)
    (tmp_path / "helper.py").write_text(HELPER.format(1))
    printed, errors = run(FULL_DISK)
    assert printed == ["1", "0"]
    assert "could not be saved (No space left" in errors
    (tmp_path / "helper.py").write_text(HELPER.format(2))
    assert run() == (["2", "0"], "")
    assert len(list((tmp_path / "cache").iterdir())) == 1
    for file in (tmp_path / "cache").rglob("*.nb?"):
        file.write_bytes(b"")
    assert run() == (["2", "0"], "")
    assert run() == (["2", "1"], "")


@pytest.mark.parametrize(
    ("file", "days", "stays"), [("k.nbi", 40, 0), ("k.nbi", 9, 1), ("mine.txt", 40, 1)]
)
def test_only_kernels_that_are_long_unused_are_removed(tmp_path, file, days, stays):
    old = tmp_path / f"other-{'0' * 16}"
    old.mkdir()
    (old / file).touch()
    os.utime(old, (time.time() - days * 86_400,) * 2)
    assert cache.folder_for(tmp_path / "source.py", "", [], [tmp_path]).parent == tmp_path
    assert old.exists() == stays


def test_a_source_without_any_home_is_known(tmp_path, monkeypatch):
    def deny(folder):
        raise PermissionError

    monkeypatch.setattr(cache, "_open", deny)
    monkeypatch.setattr(cache, "homeless", set())
    assert cache.folder_for(tmp_path, "", [], []) is None
    assert cache.homeless == {tmp_path}
