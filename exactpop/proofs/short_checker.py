"""The checker cut down to what one certificate needs, so that a reader has less to read.

Only whole methods, functions and definitions are left out, and no line is changed. So the short
copy can accept nothing that the whole one would reject.
"""

from __future__ import annotations

import ast
import re
from collections.abc import Iterable
from importlib.resources import files
from typing import Any

from exactpop.proofs import checker


def whole_checker() -> str:
    """The checker's source."""
    return (files("exactpop.proofs") / "checker.py").read_text(encoding="utf-8")


def short_checker(document: Any) -> str:
    """The source of a checker for this parsed certificate, which must be an accepted one."""
    source, used = whole_checker(), _methods_used(document)
    module, lines = ast.parse(source), source.splitlines()
    classes = [node for node in module.body if isinstance(node, ast.ClassDef)]
    unused = [
        method
        for each in classes
        for method in each.body
        if isinstance(method, ast.FunctionDef)
        and method.name not in used
        and not method.name.startswith("__")
    ]
    gone = _lines_of(unused, lines)
    named = {name: node for node in module.body for name in _names_set(node)}
    while idle := [
        node
        for name, node in named.items()
        if node.lineno - 1 not in gone and not _is_mentioned(name, module, node, gone)
    ]:
        gone |= _lines_of(idle, lines)
    table = named["DEFINITIONS"]
    if table.lineno - 1 not in gone:
        lines[table.lineno - 1] = _definitions(document)
        gone |= set(range(table.lineno, table.end_lineno or 0))
    kept = "\n".join(line for number, line in enumerate(lines) if number not in gone)
    return re.sub(r"\n{3,}(?= )", "\n\n", re.sub(r"\n{4,}", "\n\n\n", kept)) + "\n"


def _parts(document: Any) -> list[Any]:
    return list(document["certificates"]) if document["kind"] == "collection" else [document]


def _methods_used(document: Any) -> set[str]:
    used: set[str] = set()

    class Watched(checker.Checker):
        def __getattribute__(self, name: str) -> Any:
            used.add(name)
            return super().__getattribute__(name)

    for part in _parts(document):
        Watched().statement({key: value for key, value in part.items() if key != "left_out"})
    return used


def _definitions(document: Any) -> str:
    quantities = (part.get("quantity") for part in _parts(document))
    known = [name for name in quantities if name in checker.DEFINITIONS]
    titles = {title for name in known for title in checker.titles_used(name)}
    rows = (
        f'    "{title}": "{text}",'
        for title, text in checker.DEFINITIONS.items()
        if title in titles
    )
    return "\n".join(["DEFINITIONS = {", *rows, "}"])


def _names_set(node: ast.stmt) -> list[str]:
    if isinstance(node, ast.FunctionDef):
        return [node.name]
    targets = node.targets if isinstance(node, ast.Assign) else [getattr(node, "target", None)]
    return [target.id for target in targets if isinstance(target, ast.Name)]


def _is_mentioned(name: str, module: ast.Module, own: ast.stmt, gone: set[int]) -> bool:
    return any(
        isinstance(node, ast.Name) and node.id == name and node.lineno - 1 not in gone
        for statement in module.body
        if statement is not own
        for node in ast.walk(statement)
    )


def _lines_of(nodes: Iterable[ast.stmt], lines: list[str]) -> set[int]:
    """The lines of some statements, from 0, with the comments just above them."""
    found: set[int] = set()
    for node in nodes:
        first = node.lineno - 1
        while lines[first - 1].lstrip().startswith("#"):
            first -= 1
        found.update(range(first, node.end_lineno or 0))
    return found
