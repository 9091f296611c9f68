"""Results as JSON, each in the shape that says what kind of number it is."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction
from functools import cache
from itertools import islice
from math import isinf, isnan
from typing import Any

from exactpop.errors import UndecidedError, UndefinedError
from exactpop.exact.digits import fraction_text
from exactpop.exact.matrix import Matrix
from exactpop.exact.real import DEFAULT_DIGITS, CertifiedReal
from exactpop.model.by_stage import StageMatrix, StageVector
from exactpop.model.projection_matrix import ProjectionMatrix

FORMAT = 1


def to_json(value: object, *, digits: int = DEFAULT_DIGITS) -> Any:
    """Any result or `value` as plain lists, dictionaries, text and numbers.

    An exact number becomes text; a certified one, its decimal to `digits` places and its bounds;
    an estimate, a JSON number; and a quantity that does not exist, its reason.

    >>> to_json([Fraction(39, 87), UndefinedError("no births")])
    ['13/29', {'undefined': 'no births'}]
    """
    return _json(value, digits)


def _json(value: Any, digits: int) -> Any:
    kind: Any = type(value)
    if kind is str:
        return value
    if kind is Fraction:
        return fraction_text(value)
    if isinstance(value, CertifiedReal):
        return _certified(value, digits)
    if isinstance(value, (tuple, list)):
        return [item if type(item) is str else _json(item, digits) for item in value]
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, float):
        if isnan(value):
            return {"undefined": "the estimate does not exist"}
        return str(float(value)) if isinf(value) else float(value)
    if isinstance(value, (UndefinedError, UndecidedError)):
        return {"undefined": str(value)}
    if isinstance(value, (Matrix, ProjectionMatrix, StageMatrix)):
        return _json(value.rows, digits)
    if isinstance(value, StageVector):
        return _json(value.entries, digits)
    if hasattr(value, "json_content"):
        return _json({"format": FORMAT, **value.json_content()}, digits)
    if (names := _field_names(kind)) is not None:
        return {name: _json(getattr(value, name), digits) for name in names}
    if isinstance(value, Mapping):
        return {str(key): _json(item, digits) for key, item in value.items()}
    if isinstance(value, Fraction):
        return fraction_text(value)
    raise TypeError(f"{kind.__name__} has no JSON form")


def json_fields(record: Any) -> dict[str, object]:
    """The fields of a dataclass, but for those declared with `metadata={"json": False}`."""
    return {name: getattr(record, name) for name in _field_names(record.__class__) or ()}


@cache
def _field_names(kind: type) -> list[str] | None:
    if not is_dataclass(kind):
        return None
    return [field.name for field in fields(kind) if field.metadata.get("json", True)]


def _certified(number: CertifiedReal, digits: int) -> dict[str, str]:
    try:
        decimal, lower, upper = number._written(digits)
    except UndecidedError as reason:  # A number with no exact form may sit on a rounding tie.
        return {"undefined": str(reason)}
    if upper is None:
        return {"decimal": decimal, "lower": lower, "upper": lower, "exact": lower}
    return {"decimal": decimal, "lower": lower, "upper": upper}


def json_document(content: Mapping[str, object], *, digits: int = DEFAULT_DIGITS) -> str:
    """A whole document, with its format number."""
    data = to_json({"format": FORMAT, **content}, digits=digits)
    # `json.dumps` would hold every token apart, which for a database is several times its text.
    tokens = json.JSONEncoder(indent=2).iterencode(data)
    return "".join(iter(lambda: "".join(islice(tokens, 10_000)), ""))
