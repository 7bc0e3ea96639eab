"""Which format a path stands for, and whether it may be written."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

from schedkit.core.errors import InputError, did_you_mean
from schedkit.core.plugin import FileFormat
from schedkit.core.registry import registry
from schedkit.core.result import Result
from schedkit.files.builtin import AnyWorkbook, Workbook
from schedkit.files.formats import csv_files, limits
from schedkit.files.formats.cells import Sheet
from schedkit.files.formats.documents import Json
from schedkit.files.formats.messages import no_instance, reading
from schedkit.files.formats.workbooks import read_sheets
from schedkit.files.values.export import exported, json_form
from schedkit.system.atomic import is_read_only

Where = str | PathLike[str]

_ADVICE = {
    ".numbers": "use .xlsx instead",
    ".xlsm": "use .xlsx instead",
    ".csv": "CSV files go in a folder, one for each table: give a name without an extension",
}
_LONGEST_NAME = 255


def load(path: Path, single_csv: bool) -> dict[str, Any] | list[Sheet]:
    """A file's settings and rows, or its sheets."""
    if _is_dir(path):
        return csv_files.read_folder(path)
    found = _format_of(path)
    if found is None and path.suffix.lower() in csv_files.SUFFIXES and single_csv:
        return [csv_files.read_file(path)]
    content = limits.read_bytes(path)
    if found is None and re.match(rb"(\xef\xbb\xbf)?\s*\{", content):
        found = Json()
    if found is None and path.suffix.lower() in csv_files.SUFFIXES:
        raise no_instance("it is one table. For a folder of CSV files, give the folder")
    if found is None:
        raise _unknown(path, list(registry().formats))
    if isinstance(found, AnyWorkbook):
        return read_sheets(content)
    try:
        data = found.decode(content)
    except InputError:
        raise
    except Exception as error:  # A plugin's parser may trust its input.
        raise InputError(f"cannot be read as {found.suffixes[0]}: {_cause(error)}") from error
    if not isinstance(data, dict):
        raise InputError(f"the reader of {found.suffixes[0]} gave no settings and tables")
    return data


def writer_for(path: Where, also: Sequence[str] = ()) -> FileFormat | None:
    """The format to write, or None for a folder of CSV files."""
    target = Path(path)
    found = _format_of(target)
    if os.fspath(path).endswith(("/", os.sep)) or (found is None and _is_dir(target)):
        return None
    if found is None and not target.suffix:
        return Json() if _is_device(target) else None
    writable = [s for s, f in registry().formats.items() if _writes(f) and s != ".xlsm"]
    if found is None or target.suffix.lower() == ".xlsm":
        raise _unknown(target, [*writable, *also])
    if not _writes(found):
        raise InputError(f"{found.suffixes[0]} is only read; choose from {', '.join(writable)}")
    return found


def encode(file_format: FileFormat, data: dict[str, Any]) -> bytes:
    try:
        return file_format.encode(json_form(data))
    except InputError:
        raise
    except Exception as error:  # A plugin's format may hold one kind of problem only.
        suffix = file_format.suffixes[0]
        raise InputError(f"{suffix} cannot hold this: {_cause(error)}") from error


def check_output(path: Where, inputs: Sequence[Path], item: type, also: Sequence[str] = ()) -> None:
    """Refuse now what `write` would refuse after the search, and any harm to an input.

    `item` is the class of what will be written, and `also` the extensions that the caller writes.
    """
    target = Path(path)
    with reading(os.fspath(path)):
        if not os.fspath(path) or "\0" in os.fspath(path):
            raise InputError("the output's name is empty or holds a NUL")
        is_folder = False
        if target.suffix.lower() not in also:
            found = writer_for(path, also)
            is_folder = found is None
            if found and issubclass(item, Result) and not isinstance(found, Workbook):
                encode(found, exported(Result(problem="", status="unknown")))
        try:
            _check_inputs(target, is_folder, inputs)
            _check_writable(target, is_folder)
        except OSError as error:
            raise InputError(f"cannot write: {error.strerror}") from None


def spare_inputs(path: Where, inputs: Sequence[Path], is_folder: bool) -> None:
    with reading(os.fspath(path)), suppress(OSError):
        _check_inputs(Path(path), is_folder, inputs)


def _check_inputs(target: Path, is_folder: bool, inputs: Sequence[Path]) -> None:
    written = [target, *(csv_files.table_files(target) if is_folder and target.is_dir() else ())]
    for source in map(Path, inputs):
        read = [source, *(csv_files.table_files(source) if source.is_dir() else ())]
        if any(_same(one, other) for one in written for other in read):
            raise InputError(f"would overwrite the input {source}; choose another name")
        if any(_same(folder, source) for folder in Path(os.path.realpath(target)).parents):
            raise InputError(f"lies inside the input folder {source}; choose another place")


def _check_writable(target: Path, is_folder: bool) -> None:
    real = Path(os.path.realpath(target))
    if len(os.fsencode(real.name)) > _LONGEST_NAME:
        raise InputError("the name is too long")
    if real.is_symlink():
        raise InputError("is a link that leads in a circle")
    if target.exists() and is_folder != target.is_dir():
        raise InputError(
            "is a file, but a name without an extension means a folder of CSV files"
            if is_folder
            else "is a folder, not a file"
        )
    existing = [target, *(csv_files.table_files(target) if target.is_dir() else ())]
    for path in existing:
        if is_read_only(path):
            raise InputError("is read-only" if path is target else f"{path.name} is read-only")
    if target.exists() and not target.is_file():
        return
    if not real.parent.is_dir():
        raise InputError(f"the folder {real.parent} does not exist")
    if not os.access(real.parent, os.W_OK | os.X_OK):
        raise InputError(f"the folder {real.parent} cannot be written to")


def _format_of(path: Path) -> FileFormat | None:
    fitting = [suffix for suffix in registry().formats if path.name.lower().endswith(suffix)]
    if not fitting:
        return None
    registry().warn_if_displaced("format", suffix := max(fitting, key=len))
    return registry().formats[suffix]


def _writes(file_format: FileFormat) -> bool:
    return type(file_format).encode is not FileFormat.encode


def _unknown(path: Path, known: Sequence[str]) -> InputError:
    suffix = path.suffix.lower()
    advice = f"; {_ADVICE[suffix]}" if suffix in _ADVICE else did_you_mean(suffix, known)
    choices = f"; choose from {', '.join(known)}, or a folder for CSV files"
    return InputError(f"unknown extension {suffix!r}{advice or choices}")


def _cause(error: Exception) -> str:
    return f"{type(error).__name__}: {str(error)[:200]}"


def _is_dir(path: Path) -> bool:
    with suppress(OSError):
        return path.is_dir()
    return False


def _same(one: Path, other: Path) -> bool:
    with suppress(OSError):
        return one.samefile(other)
    return False


def _is_device(path: Path) -> bool:
    with suppress(OSError):
        return path.exists() and not path.is_file()
    return False
