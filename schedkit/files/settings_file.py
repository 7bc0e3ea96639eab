"""An algorithm's settings in a TOML file, as tuning writes them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from schedkit.files.formats import limits
from schedkit.files.formats.documents import Toml
from schedkit.files.formats.messages import reading


def read_settings_file(path: Path) -> dict[str, Any]:
    with reading(str(path)):
        content = limits.read_bytes(path)
        is_empty = all(
            line.lstrip().startswith(b"#") for line in content.splitlines() if line.strip()
        )
        settings: dict[str, Any] = {} if is_empty else flattened(Toml().decode(content))
        return settings


def flattened(settings: Any) -> Any:
    """With `moves.KEY` for each key of a table `moves`."""
    if not isinstance(settings, Mapping) or not isinstance(settings.get("moves"), Mapping):
        return settings
    own = {key: value for key, value in settings.items() if key != "moves"}
    return own | {f"moves.{key}": value for key, value in settings["moves"].items()}
