"""The values that tuning tries, from the settings' own types, bounds and defaults."""

from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from schedkit.core.errors import Fault, InputError, unknown_name
from schedkit.core.problem import MoveSettings, Settings
from schedkit.core.schema import Shape, shapes_of
from schedkit.study.spec import Tuning

# Without two bounds, a number is tried from its default over this to its default times this.
_REACH, _WHOLE_REACH = 300, 10
_DIGITS = 3


class Range(NamedTuple):
    """Either `options`, or the numbers from `low` to `high`."""

    options: Sequence[Any] = ()
    low: float = 0.0
    high: float = 0.0
    is_whole: bool = False

    def draw(self, trial: Any, name: str) -> Any:
        if self.options:
            return self.options[trial.suggest_categorical(name, range(len(self.options)))]
        log = self.low > 0 and self.high >= 10 * self.low
        if self.is_whole:
            return trial.suggest_int(name, round(self.low), round(self.high), log=log)
        value = float(f"{trial.suggest_float(name, self.low, self.high, log=log):.{_DIGITS}g}")
        return min(max(value, self.low), self.high)

    def place_of(self, value: Any) -> Any:
        """The value as `draw` asks for it, or None if it is out of range."""
        if self.options:
            return self.options.index(value) if value in self.options else None
        return value if isinstance(value, int | float) and self.low <= value <= self.high else None


def ranges_of(
    own: type[Settings], moves: type[Settings], defaults: Mapping[str, Any], tuning: Tuning
) -> dict[str, Range]:
    """By default for the algorithm's settings, or for the plugin's moves if it has none."""
    known = {name: (own, name) for name in shapes_of(own)}
    known |= {f"moves.{name}": (moves, name) for name in shapes_of(moves)}
    usual = list(shapes_of(own)) or [
        n for n, (_, field) in known.items() if field not in MoveSettings.model_fields
    ]
    ranges = {}
    for pattern in [*tuning.settings, *tuning.ranges] or usual:
        names = [name for name in known if fnmatchcase(name, pattern)]
        if not names:
            raise InputError(Fault(unknown_name("setting", pattern, known), column="tune"))
        for name in names:
            if found := _range(*known[name], defaults.get(name), tuning.ranges.get(name)):
                ranges[name] = found
            elif name in (*tuning.settings, *tuning.ranges):
                message = f"{name} needs a range: a least and a greater most, or a list of options"
                raise InputError(Fault(message, column="tune.ranges"))
    if not ranges:
        raise InputError(
            Fault("the algorithm and the plugin have no setting to tune", column="tune")
        )
    return ranges


def _range(
    model: type[Settings], name: str, value: Any, given: Sequence[Any] | None
) -> Range | None:
    shape, schema = shapes_of(model)[name], model.model_json_schema()["properties"][name]
    schema = schema.get("anyOf", [schema])[0]
    is_whole = schema.get("type") == "integer"
    if given is not None and not (shape.kind == "number" and len(given) == 2):
        return Range(list(given)) if given else None
    if shape.kind in ("choice", "flag"):
        return Range(shape.choices or (False, True))
    if shape.kind != "number":
        return None
    low, high = given or _span(shape, schema, value or model.model_fields[name].default, is_whole)
    is_sound = all(type(end) in (int, float) for end in (low, high)) and low < high
    return Range((), low, high, is_whole) if is_sound else None


def _span(shape: Shape, schema: Mapping[str, Any], usual: Any, is_whole: bool) -> tuple[Any, Any]:
    if shape.column.span:
        return shape.column.span
    least = schema.get("minimum", schema.get("exclusiveMinimum"))
    most = schema.get("maximum", schema.get("exclusiveMaximum"))
    if not isinstance(usual, int | float) or usual <= 0 or least is None or least < 0:
        return least, most
    reach = _WHOLE_REACH if is_whole else _REACH
    low = max(usual / reach, least + ("exclusiveMinimum" in schema) * is_whole, is_whole)
    return low, min(usual * reach, most or usual * reach)
