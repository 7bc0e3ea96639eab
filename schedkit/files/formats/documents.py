"""JSON and TOML: formats that hold the settings and the lists of rows as they are."""

import json
import math
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from schedkit.core.errors import InputError
from schedkit.core.plugin import FileFormat
from schedkit.files.formats import limits
from schedkit.files.formats.encoding import decode_text


class Json(FileFormat):
    suffixes = (".json",)

    def decode(self, content: bytes) -> dict[str, Any]:
        text = decode_text(content)
        try:
            return as_document(json.loads(text, object_pairs_hook=_without_repeats))
        except json.JSONDecodeError as error:
            place = f"line {error.lineno}, column {error.colno}"
            raise InputError(f"is not valid JSON at {place}: {_json_cause(error)}") from None
        except RecursionError:
            raise limits.too_deep() from None
        except ValueError:
            raise InputError("holds a number with thousands of digits") from None

    def encode(self, data: Mapping[str, Any]) -> bytes:
        return json_text(data).encode()


class Toml(FileFormat):
    suffixes = (".toml",)

    def decode(self, content: bytes) -> dict[str, Any]:
        import tomllib

        text = re.sub(r"\r\n?", "\n", decode_text(content))
        # The parser's time grows with the square of a dotted key's length.
        if re.search(rf"(?m)^[ \t\[]*+(?:[\w\"' -]++\.){{{10 * limits.DEEPEST}}}", text):
            raise limits.too_deep()
        try:
            return as_document(tomllib.loads(text))
        except RecursionError:
            raise limits.too_deep() from None
        except ValueError as error:
            raise InputError(f"is not valid TOML: {error}{_toml_line(text, str(error))}") from None

    def encode(self, data: Mapping[str, Any]) -> bytes:
        import tomli_w

        present = {key: _none_as_nan(value) for key, value in data.items() if value is not None}
        return tomli_w.dumps(present).encode()


def json_text(data: Mapping[str, Any]) -> str:
    """JSON with a line for each row, which keeps a table readable and its changes small."""
    return _json_lines(data, "") + "\n"


def as_document(data: object) -> dict[str, Any]:
    """The data, if it has the outer shape of an instance or a result and keeps the limits."""
    if data is None or data == {}:
        raise InputError("is empty")
    if not isinstance(data, dict):
        raise InputError("must hold named settings and tables, not a list or a single value")
    level: list[Any] = [data]
    cells = 0
    for _ in range(limits.DEEPEST):
        cells += sum(map(len, level))
        limits.check_cells(cells)
        inner = (part.values() if isinstance(part, dict) else part for part in level)
        level = [item for items in inner for item in items if isinstance(item, dict | list)]
    if level:
        raise limits.too_deep()
    return data


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        first, value = pairs[0]
        start = f"{first!r}: {value!r}"[:60]
        raise InputError(f"{key!r} is given twice in the object that starts with {start}")
    return record


def _json_cause(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos : error.pos + 2]
    if not before and not after:
        return "the file is empty"
    if after.startswith(("//", "/*", "#")):
        return "JSON allows no comments"
    # Python points at the bracket, or from 3.13 at the comma.
    if (before.endswith(",") and after.startswith(("]", "}"))) or "trailing comma" in error.msg:
        return "JSON allows no comma after the last item"
    if after.startswith(("'", "“", "”", "‘")):
        return 'JSON needs straight double quotes (")'
    if not after:
        return "the file ends too early"
    return f"{error.msg[0].lower()}{error.msg[1:].removesuffix(' at')}, at {after[0]!r}"


def _toml_line(text: str, message: str) -> str:
    match = re.search(r"at line (\d+)", message)
    return f": {text.split(chr(10))[int(match[1]) - 1][:80]!r}" if match else ""


def _json_lines(value: Any, indent: str) -> str:
    def nested(item: object) -> bool:
        return isinstance(item, dict | list) and bool(item)

    inner = indent + "  "
    if isinstance(value, Mapping) and (not indent or any(map(nested, value.values()))):
        lines = [f"{_json_lines(k, inner)}: {_json_lines(v, inner)}" for k, v in value.items()]
        return f"{{\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and any(map(nested, value)):
        lines = [_json_lines(item, inner) for item in value]
        return f"[\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}]"
    text = json.dumps(value, ensure_ascii=False, allow_nan=False)
    # JSON lets these control characters stand, but a terminal would obey them.
    return re.sub(
        r"[\x7f-\x9f\u2028\u2029\ud800-\udfff]", lambda match: f"\\u{ord(match[0]):04x}", text
    )


def _none_as_nan(value: Any) -> Any:
    """TOML has no null. Only the figures that come with a result ever hold one."""
    if isinstance(value, dict):
        return {key: _none_as_nan(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_none_as_nan(item) for item in value]
    return math.nan if value is None else value
