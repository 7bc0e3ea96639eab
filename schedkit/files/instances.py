"""From a file's content to an instance."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

from schedkit.core.errors import Fault, InputError
from schedkit.core.moments import BadCell, date_columns
from schedkit.core.problem import Places, Problem
from schedkit.core.registry import registry
from schedkit.core.result import FORMAT
from schedkit.core.schema import shapes_of, tables_of
from schedkit.dates import as_datetime, read_date
from schedkit.dates import readings as date_readings
from schedkit.files.formats.cells import Sheet, is_blank
from schedkit.files.formats.messages import in_file, no_instance, warn
from schedkit.files.links.accounts import accounts, emptied_tables
from schedkit.files.links.lapsed import drop_lapsed
from schedkit.files.links.repeats import count_once
from schedkit.files.links.tables import resolve
from schedkit.files.links.unknown import UnknownNames
from schedkit.files.sheets.draft import Draft
from schedkit.files.sheets.found import Remarks
from schedkit.files.sheets.from_sheets import gather, sheet_named
from schedkit.files.sheets.settings_sheet import read_settings
from schedkit.files.values.names import fold, match_name, name_text
from schedkit.files.values.near_names import near_names
from schedkit.files.values.no_dates import clear_stand_ins
from schedkit.files.values.numbers import readings
from schedkit.files.values.spellings import respell, stray_names
from schedkit.zones import zone_of

_A_RESULT = "is a result, not an instance"
_TODAY = re.compile(r"(?i)(today|tomorrow)( .+)?")


def read_instance(content: dict[str, Any] | list[Sheet], folder: Path = Path()) -> Problem:
    """Links count from `folder`."""
    if (kept := _kept_instance(content)) is not None:
        content = kept
    model, draft = instance_draft(content)
    start = _start_date(draft.data) if "start_date" in model.model_fields else None
    linked = resolve(model, draft, folder, start) if kept is None else []
    draft.tidy(model)
    respell(model, draft.data, model, draft.data)
    draft.doubt(clear_stand_ins(model, draft.data, start))
    draft.refuse_lookalikes(model, draft.data.get("start_date"))
    count_once(model, draft)
    drop_lapsed(model, draft)
    draft.doubt(near_names(model, draft.data))
    unknown = UnknownNames(model, draft)
    unknown.drop_unused()
    draft.doubt(stray_names(model, draft.data))
    try:
        problem = draft.build(model, mend=unknown.drop_refused)
    finally:
        for doubt in (*unknown.listed(), *emptied_tables(draft)):
            warn(doubt)
    doubts = *registry().plugin(model.kind).doubts(problem), *date_columns(problem).doubts
    located = {doubt: in_file(draft.locate(doubt)) for doubt in doubts}
    files = tuple(path.absolute() for path in linked)
    problem._places = Places(located, files, tuple(draft.remarks.notes), (*accounts(model, draft),))
    return problem


def instance_draft(content: dict[str, Any] | list[Sheet]) -> tuple[type[Problem], Draft]:
    if isinstance(content, dict):
        draft = Draft(without_annotations(content))
        model = _model(draft.data, list(map(str, content)))
        if "plan" in content and not any(table in content for table in tables_of(model)):
            raise InputError(_A_RESULT)
    else:
        if sheet_named(content, "summary") and sheet_named(content, "record"):
            raise InputError(_A_RESULT)
        model = _model(_settings(content), [sheet.name for sheet in content])
        draft = gather(content, model, ("problem", "format"), ("guide",))
    take(draft.data, "problem")
    if "format" not in model.model_fields:
        check_format(take(draft.data, "format"))
    return model, draft


def saved_record(sheet: Sheet) -> dict[str, Any] | None:
    """The JSON on a result's hidden sheet. None if it is damaged."""
    pieces = (str(next(iter(line.cells.values())))[1:-1] for line in list(sheet.lines())[1:])
    try:
        record = json.loads("".join(pieces))
    except (ValueError, RecursionError):
        return None
    return record if isinstance(record, dict) else None


def _kept_instance(content: dict[str, Any] | list[Sheet]) -> dict[str, Any] | None:
    """The one in the result of an instance with links."""
    if isinstance(content, list):
        sheet = sheet_named(content, "summary") and sheet_named(content, "record")
        content = (saved_record(sheet) if sheet else None) or {}
    kept = content.get("instance") if "violations" in content else None
    return kept if isinstance(kept, dict) else None


def _start_date(data: dict[str, Any]) -> date | None:
    """Puts the date for `today`, and returns what it is if that can be told already."""
    key = next((key for key in data if match_name(key, ["start_date"])), "start_date")
    given = data.get(key)
    if isinstance(given, str) and (match := _TODAY.fullmatch(given.strip())):
        day, rest = date.today(), match[2] or ""
        with suppress(ValueError):  # The plant's day may not be this computer's.
            day = datetime.now(zone_of(as_datetime(read_date(f"{day}{rest}")))).date()
        given = data[key] = f"{day + timedelta(days=match[1].lower() == 'tomorrow')}{rest}"
    try:
        return date_readings(given)[0]
    except ValueError:
        return None


def without_annotations(data: dict[str, Any]) -> dict[str, Any]:
    """Keys such as `$schema` and `$guide` are meant for editors and people."""
    return {key: value for key, value in data.items() if not str(key).startswith("$")}


def take(data: dict[str, Any], name: str) -> Any:
    return data.pop(next((key for key in data if match_name(key, [name])), name), None)


def check_format(version: object) -> None:
    number = None if is_blank(version) else readings(str(version)).get(".", 0)
    if number is not None and number > FORMAT:
        raise InputError(
            f"has format {number}, but this schedkit reads only up to format {FORMAT}; "
            "upgrade schedkit"
        )
    if number is not None and number not in range(1, FORMAT + 1):
        raise InputError(Fault(f"must be {FORMAT}, not {str(version)[:40]!r}", column="format"))


def kind_named(given: object) -> str:
    return match_name(given, registry().problems) or name_text(given)[:100]


def _models() -> dict[str, type[Problem]]:
    return {kind: plugin.problem for kind, plugin in registry().problems.items()}


def _settings(sheets: Sequence[Sheet]) -> dict[str, Any]:
    sheet = sheet_named(sheets, "schedkit_settings", "settings")
    if sheet is None:
        names = ", ".join(repr(sheet.name) for sheet in sheets[:20])
        raise no_instance(f"it has {names}, but none named 'settings'")
    models = _models().values()
    known = dict.fromkeys(["problem", *(name for model in models for name in shapes_of(model))])
    return read_settings(sheet, known, Remarks()).rows[0]


def _model(settings: dict[str, Any], tables: Sequence[str]) -> type[Problem]:
    given = take(dict(settings), "problem")
    if isinstance(given, BadCell):
        raise InputError(Fault(given.message, column="problem"))
    if is_blank(given):
        present = set(map(fold, tables))
        fitting = [
            kind
            for kind, known in _models().items()
            if all(
                fold(table) in present or not known.model_fields[table].is_required()
                for table in tables_of(known)
            )
        ]
        hint = f"choose from {', '.join(registry().problems)}"
        hint = f"did you mean {fitting[0]!r}?" if len(fitting) == 1 else hint
        raise InputError(Fault(f"is missing; {hint}", column="problem"))
    model: type[Problem] = registry().plugin(kind_named(given)).problem
    return model
