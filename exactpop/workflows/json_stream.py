"""A JSON document in pieces, so that a whole database never has to be held in memory.

A database has millions of values. The commonest kinds are written straight to text, which is
just the text of what `to_json` gives for them.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

from exactpop.analysis.indicator import CycleTerm
from exactpop.errors import UndecidedError, UndefinedError
from exactpop.exact.digits import fraction_text
from exactpop.exact.rationals import ZERO
from exactpop.exact.real import DEFAULT_DIGITS, CertifiedReal, Rational
from exactpop.exact.reals.prebounded import Prebounded
from exactpop.model.by_stage import StageMatrix, StageVector
from exactpop.model.projection_matrix import ProjectionMatrix
from exactpop.workflows.json_values import json_document, to_json

_encoded = json.JSONEncoder(check_circular=False).encode
_string = json.encoder.encode_basestring_ascii


def json_item(item: Mapping[str, object], *, digits: int = DEFAULT_DIGITS) -> str:
    """One element for `json_stream`, with a line for each of its keys."""
    lines = [f"{_string(key)}: {_text(value, digits)}" for key, value in item.items()]
    return "    {\n      " + ",\n      ".join(lines) + "\n    }"


def json_stream(
    heading: Mapping[str, object],
    key: str,
    items: Iterable[str],
    closing: Callable[[], Mapping[str, object]] = dict,
) -> Iterator[str]:
    """The pieces. `items` come from `json_item`; `closing` is called after them, for a summary."""
    yield json_document(heading).removesuffix("\n}") + f",\n  {json.dumps(key)}: [\n"
    for number, item in enumerate(items):
        yield ",\n" + item if number else item
    rest = json.dumps(to_json(closing()), indent=2)
    yield "\n  ]" + ("\n}" if rest == "{}" else "," + rest.removeprefix("{")) + "\n"


def _text(value: Any, digits: int) -> str:
    kind = type(value)
    if kind is Fraction:
        return f'"{fraction_text(value)}"'
    if kind is str:
        return _string(value)
    if isinstance(value, CertifiedReal):
        return _certified(value, digits)
    if kind is tuple or kind is list:
        return _list(value, digits)
    if kind is StageVector:
        return _list(value.entries, digits)
    if kind is StageMatrix or kind is ProjectionMatrix:
        return "[" + ", ".join([_list(row, digits) for row in value.rows]) + "]"
    if kind is UndefinedError:
        return f'{{"undefined": {_string(str(value))}}}'
    if kind is dict:
        parts = [f"{_string(str(key))}: {_text(part, digits)}" for key, part in value.items()]
        return "{" + ", ".join(parts) + "}"
    return _encoded(to_json(value, digits=digits))


def _list(values: Sequence[Any], digits: int) -> str:
    kind = type(values[0]) if values else None
    if kind is CycleTerm:
        texts = [
            f'{{"cycles": {cycles}, "contribution": {_text(term.contribution, digits)}}}'
            for cycles, term in zip(_cycles(tuple([t.cycles for t in values])), values, strict=True)
        ]
    else:
        texts = [
            '"0"' if value is ZERO
            else _certified(value, digits) if type(value) is Prebounded
            else _text(value, digits)
            for value in values
        ]  # fmt: skip
    return "[" + ", ".join(texts) + "]"


@lru_cache(maxsize=16)
def _cycles(sets: tuple[Sequence[Sequence[str]], ...]) -> list[str]:
    """The years of a study mostly have the same cycles, and each cycle is in many sets."""
    texts = {cycle: _encoded(cycle) for cycle in set().union(*sets)}
    return ["[" + ", ".join(map(texts.__getitem__, cycles)) + "]" for cycles in sets]


def _certified(number: CertifiedReal, digits: int) -> str:
    if number._rational is ZERO:
        return _zero(digits)
    try:
        decimal, lower, upper = number._written(digits)
    except UndecidedError:
        return _encoded(to_json(number, digits=digits))
    if upper is None:
        upper = f'{lower}", "exact": "{lower}'
    return f'{{"decimal": "{decimal}", "lower": "{lower}", "upper": "{upper}"}}'


@lru_cache(maxsize=4)
def _zero(digits: int) -> str:
    return _encoded(to_json(Rational(ZERO), digits=digits))
