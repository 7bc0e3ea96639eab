"""Registers the bundled file formats, as any other package would."""

from collections.abc import Mapping
from typing import Any

from schedkit.core.errors import InputError
from schedkit.core.hooks import hookimpl
from schedkit.core.plugin import FileFormat
from schedkit.core.registry import registry
from schedkit.files.documents import Json, Toml
from schedkit.files.instances import instance_draft
from schedkit.files.to_sheets import instance_sheets
from schedkit.files.workbook_reader import read_sheets
from schedkit.files.workbook_writer import write_sheets
from schedkit.files.yaml_format import Yaml


class Workbook(FileFormat):
    """`read` and `write` use its sheets directly, to name cells and to hold results too."""

    suffixes = (".xlsx", ".xlsm")

    def decode(self, content: bytes) -> dict[str, Any]:
        model, draft = instance_draft(read_sheets(content))
        if draft.remarks.faults:
            raise InputError(*draft.remarks.faults)
        return {"problem": model.kind, **draft.data}

    def encode(self, data: Mapping[str, Any]) -> bytes:
        return write_sheets(instance_sheets(registry().plugin(data["problem"]).problem, data))


@hookimpl
def schedkit_formats() -> list[FileFormat]:
    return [Json(), Yaml(), Toml(), Workbook()]
