"""Registers the bundled file formats, as any other package would."""

from collections.abc import Mapping
from typing import Any

from schedkit.core.errors import InputError
from schedkit.core.hooks import hookimpl
from schedkit.core.plugin import FileFormat
from schedkit.core.registry import registry
from schedkit.files.formats.documents import Json, Toml
from schedkit.files.formats.workbook_writer import write_sheets
from schedkit.files.formats.workbooks import read_sheets
from schedkit.files.formats.yaml_format import Yaml
from schedkit.files.instances import instance_draft
from schedkit.files.sheets.to_sheets import instance_sheets


class AnyWorkbook(FileFormat):
    """`read` and `write` use its sheets directly, to name cells and to hold results too."""

    def decode(self, content: bytes) -> dict[str, Any]:
        model, draft = instance_draft(read_sheets(content))
        if draft.remarks.faults:
            raise InputError(*draft.remarks.faults)
        draft.tidy(model)
        return {"problem": model.kind, **draft.data}


class OtherWorkbook(AnyWorkbook):
    suffixes = (".xls", ".xlsb", ".ods")
    yields_name = True


class Workbook(AnyWorkbook):
    suffixes = (".xlsx", ".xlsm")

    def encode(self, data: Mapping[str, Any]) -> bytes:
        return write_sheets(instance_sheets(registry().plugin(data["problem"]).problem, data))


@hookimpl
def schedkit_formats() -> list[FileFormat]:
    return [Json(), Yaml(), Toml(), Workbook(), OtherWorkbook()]
