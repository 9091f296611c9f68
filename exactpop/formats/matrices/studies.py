"""The study that a table, a workbook, a script or a saved file makes."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

from exactpop.errors import InputError, LimitError, located, option, quoted, worded
from exactpop.formats.files.decoding import held_notes, note
from exactpop.formats.matrices.cells import YEARS
from exactpop.formats.matrices.choice import chosen_among, without_copies
from exactpop.formats.matrices.found import (
    Found,
    ambiguous,
    labelled,
)
from exactpop.formats.matrices.lookalikes import check_corner
from exactpop.formats.matrices.parts import role_of
from exactpop.formats.matrices.single import table_matrix
from exactpop.formats.matrices.stage_order import has_names, with_stages
from exactpop.formats.matrices.tidy.columns import Reading
from exactpop.formats.matrices.tidy.long import LONG, refuse_if_long
from exactpop.formats.options import ReadOptions
from exactpop.formats.tables.cell_numbers import looks_numeric
from exactpop.formats.tables.table import Table
from exactpop.model.printed_matrix import PrintedMatrix
from exactpop.model.study import Study

if TYPE_CHECKING:
    from exactpop.formats.code.values import Value

_PLAIN_NUMBER = re.compile(r"[0-9]+(?:\.[0-9]+)?(?:/[0-9]+)?")


def table_study(table: Table, options: ReadOptions, origin: str = "") -> Study:
    """What one table holds. `origin` says what the table was made from, if not from cells."""
    if options.cells is not None:
        table = table.in_range(options.cells)
    content = _table_content(table, options)
    if isinstance(content, Study):
        return content
    found, shape = content
    kind = "a long table" if shape.startswith(LONG) else "a matrix"
    options.check_apply_to(kind)
    if kind == "a long table" and found[0].matrix:
        shape += f"; the stages are in the order {quoted(', '.join(found[0].matrix.stages))}"
    title = Found((table.comments[-1].text,)) if origin and table.comments else Found(())
    if len(found) == 1 and title.is_derived:
        raise InputError(f"by its title, {quoted(title.name)}, this is no projection matrix")
    return found_study(found, options, ", ".join(filter(None, (origin and f"in {origin}", shape))))


def _table_content(table: Table, options: ReadOptions) -> Study | Reading:
    # Formulas with no result matter to a matrix only if they lie inside it.
    if not table.fault and (options.columns or not _is_all_numbers(table)):
        from exactpop.formats.matrices.tidy.header import tidy_matrices
        from exactpop.formats.records.field_tables import read_field_table

        if reading := tidy_matrices(table, options):
            return _with_stages(reading[0], options), reading[1]
        if study := read_field_table(table, options):
            return study
        refuse_if_long(table)
    try:
        _refuse_series(table)
        with held_notes() as notes:
            matrix, _ = table_matrix(table, options)
        return [Found(("",), matrix, notes=tuple(notes))], ""
    except InputError:
        from exactpop.formats.matrices.blocks import block_matrices
        from exactpop.formats.matrices.tidy.stacked import labelled_runs

        if not table.fault and (reading := labelled_runs(table)):
            return _with_stages(reading[0], options), reading[1]
        if found := block_matrices(table, options):
            if len(found) > 1 or options.object:
                return found, "in blocks"
            return [replace(found[0], path=("",))], f"found at {found[0].place}"
        table.check_formulas()
        raise


def _is_all_numbers(table: Table) -> bool:
    """If so it has no header, and the many readers that need one are not even loaded."""
    return all(all(map(_PLAIN_NUMBER.fullmatch, row.cells)) for row in table.filled)


def _refuse_series(table: Table) -> None:
    rows = [cells for row in table.rows[:200] if (cells := [c for c in row.cells[:50] if c])]
    dated = [cells for cells in rows if any(map(YEARS.fullmatch, cells[:2]))]
    has_header = any(
        names == ["year", "value"] or ("year" in names[:2] and below in dated)
        for header, below in pairwise(rows)
        if (names := [cell.casefold() for cell in header])
    )
    if has_header or (
        len(dated) > max(map(len, dated), default=0) + 1 and 2 * len(dated) > len(rows)
    ):
        raise InputError(
            "this is a series of counts by year, which does not say who moved where; fit it with "
            f"{worded('identify', '`exactpop identify`')}, or add survivors and recruits in a study"
        )


def _with_stages(found: Sequence[Found], options: ReadOptions) -> list[Found]:
    if options.stages is None:
        return list(found)
    return [
        replace(item, matrix=with_stages(m, options.stages, is_named=has_names(m)))
        if (m := item.matrix)
        else item
        for item in found
    ]


def sheets_study(tables: Sequence[Table], options: ReadOptions) -> Study:
    """What a workbook holds: the matrices of all its sheets, or else its one table of data."""
    with_numbers = [t for t in tables if any(looks_numeric(c) for r in t.filled for c in r.cells)]
    for table in tables if with_numbers and len(tables) > 1 else ():
        if all(table is not other for other in with_numbers):
            note(f"sheet {quoted(table.sheet)} holds no numbers, and was skipped")
    if len(with_numbers or tables) == 1:
        return table_study((with_numbers or tables)[0], options)
    found: list[Found] = []
    for table in with_numbers:
        sheet = (table.sheet or "",)
        try:
            with held_notes() as notes:
                chosen = table if options.cells is None else table.in_range(options.cells)
                content = _table_content(chosen, options)
            if isinstance(content, Study):
                raise InputError(f"it is {content.read_as or 'no matrix'}")
        except LimitError:
            raise
        except InputError as error:
            found.append(Found(sheet, problem=f"sheet {quoted(sheet[0])}: {error}", place="sheet"))
            continue
        for item in content[0]:
            path = sheet + (item.path if len(content[0]) > 1 else ())
            found.append(replace(item, path=path, notes=(*notes, *item.notes)))
    failed = [item for item in found if item.place == "sheet"]
    matrices = [item for item in found if item.matrix]
    if not matrices or (failed and len(matrices) > 1 and not options.object):
        names = ", ".join(quoted(table.sheet) for table in (with_numbers or tables)[:20])
        cause = f" ({failed[0].problem})" if matrices else ""
        raise InputError(
            f"it has the sheets {names}, and not all hold matrices{cause}; choose one with "
            f"{option('sheet')}, or several with {option('object')}"
        )
    if not options.object:
        for item in failed:
            note(f"skipped {item.problem}")
        found = [item for item in found if item.place != "sheet"]
    options.check_apply_to("a matrix")
    shape = "a sheet each" if len(found) > 1 else f"on the sheet {quoted(found[0].path[0])}"
    return found_study(found, options, shape)


def script_study(
    language: str, code: str, options: ReadOptions, *, has_output: bool
) -> Study | None:
    """What a script builds; None if that is no matrix, and there may be one in its output."""
    from exactpop.formats.code.script import script_matrices

    with held_notes() as notes:
        found, parameters = script_matrices(code, language, options)
    if not found or (has_output and not any(item.matrix for item in found)):
        return None
    if options.decimal in ("comma", ","):
        raise InputError(f"code has decimal points; leave {option('decimal')} out")
    if not options.object and any(item.matrix for item in found):
        # Tables, and arrays of zeros that a loop fills, are a script's results.
        found = [item for item in found if not item.table and not item.is_minor]
    for text in notes:
        note(text)
    study = _objects_study(found, f"{'an' if language == 'R' else 'a'} {language} script", options)
    return replace(study, parameters=tuple(parameters.items())) if parameters else study


def saved_study(values: Mapping[str, Value], program: str, options: ReadOptions) -> Study:
    """What the objects of a saved file hold."""
    from exactpop.formats.matrices.objects import ObjectSearch

    options.check_no_text_options(f"a file that {program} saved")
    search = ObjectSearch()
    found = [item for name, value in values.items() for item in search.within(value, (name,))]
    if not found:
        names = ", ".join(filter(None, list(values)[:20]))
        raise InputError(
            f"it holds no square matrix and no data frame{names and ', only ' + quoted(names)}; "
            f"save one from {program}"
        )
    return _objects_study(found, f"a file that {program} saved", options)


def _objects_study(found: list[Found], origin: str, options: ReadOptions) -> Study:
    """Of several objects, none is guessed; but one that is a list gives all of its matrices."""
    chosen = chosen_among(found, options)
    if not options.object:
        # Inside a list of matrices, a table says what they are.
        holders = {item.path[0] for item in chosen if item.matrix}
        chosen = [item for item in chosen if not (item.table and item.path[0] in holders)]
        if not any(item.matrix or item.table for item in chosen):
            raise InputError(min(chosen, key=lambda item: item.is_minor).problem)
        chosen = without_copies(chosen)
        if len({item.path[0] for item in chosen}) > 1:
            raise ambiguous(chosen)
    plain = replace(options, object=())
    first = chosen[0]
    if first.table and len(chosen) == 1:
        with located(first.name):
            study = table_study(first.table(), plain)
        return replace(study, read_as=f"{study.read_as}, in a data frame of {origin}")
    items: list[Found] = []
    for item in chosen:
        if item.table is None:
            items += _with_stages([item], options)
            continue
        with located(item.name):
            content = _table_content(item.table(), plain)
            if isinstance(content, Study):
                raise InputError(f"this is no matrix; choose it alone with {option('object')}")
        items += [
            replace(inner, path=item.path + inner.path) for inner in chosen_among(content[0], plain)
        ]
    options.check_apply_to("a matrix")
    tops = list(dict.fromkeys(item.path[0] for item in items if item.path[0][:1] not in "@"))
    where = f" ({first.place})" if first.place and len(tops) < 2 else ""
    named_as = f"from {', '.join(tops[:5])}{where} " if tops else ""
    if len(items) == 1 and len(list(filter(None, first.path))) <= 1 and not options.object:
        items = [replace(items[0], path=("",))]
    return found_study(items, plain, f"{named_as}in {origin}", are_chosen=True)


def found_study(
    found: Sequence[Found], options: ReadOptions, shape: str, *, are_chosen: bool = False
) -> Study:
    """The study of the matrices that were found. One that cannot be read stops them all."""
    chosen = found if are_chosen else chosen_among(found, options)
    for item in chosen:
        if item.problem:
            more = f"; or choose with {option('cells')}" if not are_chosen else ""
            raise InputError(item.problem + more)
        check_corner(item.corner, options)
    for text in dict.fromkeys(text for item in chosen for text in item.notes):
        note(text)
    matrices = labelled(chosen)
    if len(matrices) == 1 and matrices[0].fertility and role_of(matrices[0].label.split("+")[0])[0]:
        matrices = [replace(matrices[0], label="")]
    return Study(printed=tuple(matrices), read_as=described(matrices, shape))


def described(matrices: Sequence[PrintedMatrix], shape: str = "") -> str:
    """What was read, as `Study.read_as` says it."""
    sizes = {len(matrix.stages) for matrix in matrices}
    size = "{0} x {0}".format(*sizes) if len(sizes) == 1 else "several sizes"
    what = f"a matrix of {size}" if len(matrices) == 1 else f"{len(matrices)} matrices of {size}"
    has_parts = any(matrix.fertility for matrix in matrices)
    return ", ".join(filter(None, (what, "with survival and fertility apart" * has_parts, shape)))
