"""`exactpop analyze`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import click

from exactpop import limits
from exactpop.analysis.aggregation import MERGE_BY
from exactpop.cli import options
from exactpop.cli.inputs import study_input
from exactpop.cli.jobs import jobs_option, process_pool
from exactpop.cli.output import Output, output_options
from exactpop.cli.pictures import picture_option, save_picture
from exactpop.cli.progress import progress_bar
from exactpop.cli.selection import label_option
from exactpop.document import Document, render_document
from exactpop.errors import InputError
from exactpop.model.study import Study
from exactpop.model.study_step import StudyStep
from exactpop.report import analysis_csv
from exactpop.report.views.matrices.analyze import catalogue, detail
from exactpop.workflows.json_stream import json_item, json_stream
from exactpop.workflows.matrices.analysis import AnalysisPlan, Values, plan_analysis, summary


def _list_quantities(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted:
        click.echo(render_document(catalogue()))
        context.exit()


@click.command("analyze")
@study_input
@output_options()
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV, with a row for each matrix.")
@options.only_option
@click.option(
    "--all", "everything", is_flag=True, help="Show the usual quantities, as --json does."
)
@click.option(
    "--list",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_list_quantities,
    help="List the quantities for --only.",
)
@label_option
@click.option(
    "--population",
    metavar="N,N,...",
    help="Numbers by stage, for the short term. The distances and inertia default to the counts.",
)
@click.option(
    "--start", metavar="STAGE", help="Where a cohort starts; or a mix, as in seed=3,young=1."
)
@click.option(
    "--reach", multiple=True, metavar="STAGE", help="Give the chance and time to reach it."
)
@click.option("--ages", type=click.IntRange(0, limits.AGES), help="The last age.  [default: 10]")
@click.option(
    "--cutoff",
    type=options.exact_number,
    metavar="SHARE",
    help="End life tables when only this share is alive, as Rage does at 0.01.",
)
@click.option(
    "--oldest",
    type=int,
    metavar="AGE",
    help="The greatest possible age: show what older ones add to growth.",
)
@click.option(
    "--dormant",
    multiple=True,
    metavar="STAGE",
    help="A dormant stage: moves to and from it are not growth or shrinkage.",
)
@click.option("--with-entry", metavar='"FROM -> TO"', help="The other entry of second derivatives.")
@click.option("--scale", type=options.exact_number, metavar="RATIO", help="The area ratio S0/S1.")
@click.option("--group", multiple=True, metavar="NAME=A,B", help="Merge stages. May be repeated.")
@click.option("--merge-by", type=click.Choice(list(MERGE_BY)), help="The weights within a group.")
@picture_option("--triangle", "the elasticities by type")
@jobs_option
def command(
    study: Study,
    *,
    output: Output,
    as_csv: bool,
    everything: bool,
    jobs: int,
    triangle: str | None,
    **given: Any,
) -> None:
    """Growth rate, proved verdict and demography of each matrix."""
    if as_csv and output.format:
        raise InputError("give only one of --csv, --json and --format")
    for name in ("only", "population", "reach", "dormant"):
        given[name] = options.comma_separated(given[name]) or None
    given["start"] = _start(given["start"], study)
    if given["only"]:
        options.warn_idle(["everything"], "--only chooses the quantities")
    groups = options.assignments("--group", given.pop("group"))
    given["groups"] = {name: options.comma_separated(stages) for name, stages in groups.items()}
    in_detail, digits = everything or given["only"], output.style.digits
    with process_pool(jobs) as executor, progress_bar("analysing") as progress:
        plan = plan_analysis(study, executor=executor, progress=progress, **given)
        save_picture(triangle, partial(_triangle, plan))
        if output.format == "json":
            _print_json(plan, digits)
        elif as_csv:
            plan = plan if in_detail else plan.narrowed(analysis_csv.DEFAULT_KEYS)
            rows = list(
                plan.each(partial(analysis_csv.csv_cells, digits=digits), decimals_only=True)
            )
            for piece in analysis_csv.csv_table(rows):
                click.echo(piece, nl=False)
        elif in_detail and study.is_database and output.format in (None, "text"):
            # The values of a whole database would not fit in memory, but their text does.
            texts = plan.each(partial(_detail_text, output, not given["only"]))
            click.echo("\n\n".join([output.text(Document([], study.title, study.source)), *texts]))
        else:
            output.show(plan.result(everything=everything, brief=True))


def _triangle(plan: AnalysisPlan) -> object:
    from exactpop.report.plots.elasticity_triangle import plot_shares

    key = "elasticity_by_type"
    found = [values[key] for values in plan.narrowed([key]).values()]
    shares = {s.title: v for s, v in zip(plan.steps, found, strict=True) if isinstance(v, dict)}
    if not shares:
        raise InputError(f"--triangle has nothing to draw: {found[0]}")
    return plot_shares(shares, len(found) - len(shares))


def _start(text: str | None, study: Study) -> object:
    """A stage, or the numbers in each stage, or those in some by name."""
    if not text or not set(text) & {",", "="} or any(text in s.stages for s in study.steps):
        return text
    items = options.comma_separated(text)
    return options.assignments("--start", items) if "=" in text else items


def _detail_text(output: Output, folded: bool, step: StudyStep, values: Values) -> str:
    return output.text(Document(detail(step.title, values, output.style, folded=folded)))


def _verdict_and_json(digits: int, step: StudyStep, values: Values) -> tuple[object, str]:
    return values.get("verdict"), json_item(values, digits=digits)


def _print_json(plan: AnalysisPlan, digits: int) -> None:
    verdicts = []

    def items() -> Iterator[str]:
        for verdict, text in plan.each(partial(_verdict_and_json, digits)):
            verdicts.append(verdict)
            yield text

    # Bad input must leave no half-written document. A database's records are never refused.
    texts = items() if plan.study.is_database else list(items())
    heading = {"title": plan.study.title, "source": plan.study.source}
    for piece in json_stream(heading, "matrices", texts, lambda: summary(verdicts)):
        click.echo(piece, nl=False, color=True)  # JSON has no colour codes to be searched for.
