"""From a file's content to a result. Only the plan has to be there."""

import math
import warnings
from dataclasses import replace
from datetime import datetime
from typing import Any

from pydantic import ValidationError

from schedkit.core.errors import Fault, InputError, InputWarning, closest
from schedkit.core.moments import hours_between, origin_of, shifted
from schedkit.core.problem import Problem, Solution, named_rows
from schedkit.core.registry import registry
from schedkit.core.result import Result
from schedkit.core.schema import shapes_of, tables_of
from schedkit.core.validation import MISSPELLING, duplicate_faults, raw_tables, reference_faults
from schedkit.dates import as_datetime, date_text, read_date
from schedkit.files.formats.cells import Sheet, is_blank
from schedkit.files.formats.messages import warn
from schedkit.files.instances import (
    check_format,
    kind_named,
    read_instance,
    saved_record,
    take,
    without_annotations,
)
from schedkit.files.sheets.draft import Draft
from schedkit.files.sheets.found import Remarks
from schedkit.files.sheets.from_sheets import (
    gather,
    own_name,
    sheet_named,
)
from schedkit.files.sheets.printouts import LIST_PREFIX
from schedkit.files.sheets.settings_sheet import read_settings
from schedkit.files.sheets.to_sheets import RESULT_SHEETS
from schedkit.files.values.clock_columns import (
    HALF_A_MINUTE,
    has_clock_times,
    implied_origin,
    reconcile,
)
from schedkit.files.values.names import match_name
from schedkit.files.values.spellings import respell
from schedkit.files.values.tidy import tidy

_NO_PLAN = "holds no plan"


def read_saved(content: dict[str, Any] | list[Sheet], problem: Problem, stale_ok: bool) -> Result:
    plugin = registry().plugin(problem.kind)
    model: type[Solution] = plugin.loose_solution or plugin.solution
    if isinstance(content, dict):
        head, draft = _split_document(content, model, problem)
    else:
        head, draft = _split_sheets(content, model, problem)
    kept = head.pop("instance", None)
    if kept is not None and not stale_ok:
        head["instance"] = _instance_then(kept, problem)
    if draft is None:
        if stale_ok or head.get("status") not in ("infeasible", "unknown"):
            raise InputError(_NO_PLAN)
        return _with_head(head, problem, None, _start_date(head))
    draft.tidy(model)
    origin = origin_of(problem)
    own = _start_date(head) or implied_origin(model, draft.data, origin)
    respell(model, draft.data, type(problem), vars(problem))
    draft.refuse_lookalikes(model, own or origin)
    faults = reconcile(model, draft.data, own or origin)
    rows = raw_tables(model, draft.data)
    faults += duplicate_faults(model, rows)
    if not stale_ok:
        faults += reference_faults(model, rows, type(problem), named_rows(problem))
    slack = HALF_A_MINUTE if has_clock_times(model, draft.data) else 0.0
    plan = shifted(draft.build(model, own or origin, faults), own, origin)
    if plugin.offers("complete_plan"):
        try:
            plan = plugin.complete_plan(problem, plan, slack)
        except InputError as error:
            raise InputError(*map(draft.locate, error.faults)) from None
    result = _with_head(head, problem, plan, origin or own)
    if own and not origin:
        warn(f"starts on {date_text(own)}, but the instance has no start_date; hours are kept")
    elif own and origin and (hours := hours_between(own, origin)):
        warn(
            f"starts on {date_text(own)} and the instance on {date_text(origin)}, "
            f"so its times were shifted by {hours:+g} h to stay at the same clock times"
        )
        if result.freeze_until is not None:
            return result.model_copy(update={"freeze_until": result.freeze_until + hours})
    return result


def _instance_then(kept: object, problem: Problem) -> Problem | None:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            then = read_instance({"instance": kept, "violations": []})
    except InputError:
        warn(Fault("cannot be read, and is ignored", column="instance"))
        return None
    if then != problem:
        warn(
            "was made from other data than the instance now has; "
            "to see it against its own, give this file as the instance too"
        )
    return then


def _split_document(
    content: dict[str, Any], model: type[Solution], problem: Problem
) -> tuple[dict[str, Any], Draft | None]:
    """The fields about the plan, and the plan."""
    given = without_annotations(content)
    head = {match_name(key, Result.model_fields) or key: value for key, value in given.items()}
    _check_head(head, problem)
    head.pop("study", None)  # A study stores its versions and hardware beside each run.
    plan = head.pop("plan", None)
    own_fields = model.model_fields.keys() - Result.model_fields.keys()
    if plan is None and _is_instance(list(head), model, problem):
        raise InputError("is an instance, not a plan")
    if plan is None and any(match_name(key, own_fields) for key in head):
        bare = [k for k in head if k in model.model_fields or k not in Result.model_fields]
        plan = {key: head.pop(key) for key in bare}
    if plan is None and (key := closest("plan", map(str, head), MISSPELLING)):
        raise InputError(Fault("unknown name; did you mean 'plan'?", column=key))
    if not isinstance(plan, dict | None):
        raise InputError(f"the plan must hold these by name: {', '.join(model.model_fields)}")
    return head, None if plan is None else Draft(plan)


def _split_sheets(
    sheets: list[Sheet], model: type[Solution], problem: Problem
) -> tuple[dict[str, Any], Draft | None]:
    head: dict[str, Any] = {}
    if summary := sheet_named(sheets, own_name("summary", model)):
        head = read_settings(summary, shapes_of(Result), Remarks()).rows[0]
        sheets = [sheet for sheet in sheets if not sheet.name.startswith(LIST_PREFIX)]
        _check_head(head, problem)
    if record := sheet_named(sheets, own_name("record", model)):
        if (saved := saved_record(record)) is None:
            warn(record.fault("is damaged, and ignored"))
        head = (saved or {}) | head
    tables = list(tables_of(model))
    if not summary and _is_instance([sheet.name for sheet in sheets], model, problem):
        raise InputError("is an instance, not a plan")
    if len(sheets) == len(tables) == 1 and not summary:
        return head, _only_table(sheets[0], tables[0], model)
    draft = gather(sheets, model, ("format", "problem", "start_date"), RESULT_SHEETS)
    for name in ("format", "problem", "start_date"):
        if name in draft.data and name not in model.model_fields:
            head.setdefault(name, take(draft.data, name))
    _check_head(head, problem)
    if "plan" in head and head.pop("plan") is None and not any(draft.data.values()):
        return head, None
    if not draft.data and not draft.remarks.faults:
        raise InputError(f"{_NO_PLAN}: no sheet or CSV file is named {' or '.join(tables)}")
    return head, draft


def _only_table(sheet: Sheet, table: str, model: type[Solution]) -> Draft:
    """A lone sheet or CSV file is the plan's only table, whatever its name."""
    draft = gather([replace(sheet, name=table)], model)
    if table in draft.found and not sheet.typed:
        draft.found[table].sheet.name = sheet.name
    return draft


def _is_instance(names: list[str], model: type[Solution], problem: Problem) -> bool:
    fields = type(problem).model_fields
    required = [table for table in tables_of(type(problem)) if fields[table].is_required()]
    present = {match_name(name, required) for name in names}
    return set(required) <= present and not set(required) <= set(tables_of(model))


def _check_head(head: dict[str, Any], problem: Problem) -> None:
    check_format(head.pop("format", None))
    given = head.pop("problem", None)
    if not is_blank(given) and kind_named(given) != problem.kind:
        raise InputError(f"is for the problem {kind_named(given)!r}, not {problem.kind!r}")


def _start_date(head: dict[str, Any]) -> datetime | None:
    given = head.get("start_date")
    try:
        return None if is_blank(given) else as_datetime(read_date(given))
    except (ValueError, OverflowError) as error:
        raise InputError(Fault(str(error), column="start_date")) from None


def _with_head(
    head: dict[str, Any], problem: Problem, plan: Solution | None, origin: datetime | None
) -> Result:
    """What cannot be used of the fields about the plan is left out with a warning."""
    for key in [key for key in head if key not in Result.model_fields]:
        warn(Fault("unknown, and ignored", column=str(key)))
        del head[key]
    fixed = {"problem": problem.kind, "plan": plan, "start_date": origin}
    fixed["instance"] = head.pop("instance", None)
    fields = tidy(Result, _nan_as_none(head))[0]
    while True:
        try:
            return Result.model_validate({"status": "unknown", **fields, **fixed})
        except ValidationError as error:
            for key in dict.fromkeys(str(details["loc"][0]) for details in error.errors()):
                warn(Fault("cannot be read, and is ignored", column=key))
                del fields[key]


def _nan_as_none(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _nan_as_none(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_nan_as_none(item) for item in value]
    return None if isinstance(value, float) and math.isnan(value) else value
