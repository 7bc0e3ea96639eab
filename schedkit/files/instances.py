"""From a file's content to an instance."""

from collections.abc import Sequence
from typing import Any

from schedkit.core.errors import Fault, InputError
from schedkit.core.moments import BadCell
from schedkit.core.problem import Places, Problem
from schedkit.core.registry import registry
from schedkit.core.result import FORMAT
from schedkit.core.schema import shapes_of, tables_of
from schedkit.files.draft import Draft
from schedkit.files.from_sheets import gather, refuse_serial_dates, sheet_named
from schedkit.files.listing import Remarks
from schedkit.files.numbers import readings
from schedkit.files.settings_sheet import read_settings
from schedkit.files.sheet import Sheet, is_blank
from schedkit.files.text import fold, in_file, match_name, name_text

_A_RESULT = "is a result, not an instance"


def read_instance(content: dict[str, Any] | list[Sheet]) -> Problem:
    model, draft = instance_draft(content)
    draft.tidy(model)
    refuse_serial_dates(model, draft, draft.data.get("start_date"))
    problem = draft.build(model)
    doubts = registry().plugin(model.kind).doubts(problem)
    problem._places = Places({doubt: in_file(draft.locate(doubt)) for doubt in doubts})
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
        raise InputError(
            f"has no sheet or CSV file named 'settings', to say which problem it is; it has {names}"
        )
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
