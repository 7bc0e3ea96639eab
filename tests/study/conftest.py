import shutil
import sys
from pathlib import Path

import pytest

import schedkit
from schedkit.core import registry


@pytest.fixture
def lab(tmp_path, monkeypatch):
    """A working folder with the toy plugin, loaded for this test alone, and instances a and b."""
    own = registry.Registry()
    monkeypatch.setattr(registry, "_shared", lambda: own)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "code").mkdir()
    shutil.copy(Path(__file__).with_name("toy_plugin.py"), tmp_path / "code")
    (tmp_path / "code" / "toy_rules.py").write_text(
        "def distance(value, target):\n    return 100.0 + abs(value - target)\n"
    )
    for name, target in (("a", 10), ("b", 30)):
        (tmp_path / f"{name}.json").write_text(f'{{"problem": "guess", "target": {target}}}')
    schedkit.load_plugin(tmp_path / "code" / "toy_plugin.py")
    yield tmp_path
    for name, module in list(sys.modules.items()):
        if str(vars(module).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]
