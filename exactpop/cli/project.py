"""`exactpop project`."""

from __future__ import annotations

import json
from typing import Any

import click

from exactpop import limits
from exactpop.cli.inputs import study_input
from exactpop.cli.options import assignments, comma_separated
from exactpop.cli.output import Output, output_options
from exactpop.cli.selection import label_option
from exactpop.model.study import Study
from exactpop.workflows.json_stream import json_stream
from exactpop.workflows.json_values import to_json
from exactpop.workflows.matrices.projection import project


@click.command("project")
@study_input
@label_option
@click.option("--population", metavar="N,N,...", help="The start.  [default: the first counts]")
@click.option("--steps", type=click.IntRange(0, limits.STEPS), help="[default: each matrix once]")
@click.option("--immigration", metavar="N,N,...", help="Arrivals by stage at every step.")
@click.option(
    "--recruitment",
    multiple=True,
    metavar="STEP=N,N,...",
    help="Arrivals by stage at one step. May be repeated.",
)
@click.option("--every", type=click.IntRange(1), default=1, metavar="N", help="Give each Nth step.")
@output_options(digits=2)
def command(study: Study, *, output: Output, **given: Any) -> None:
    """Project a population exactly, through the matrices in turn."""
    for name in ("population", "immigration"):
        given[name] = comma_separated(given[name]) or None
    by_step = assignments("--recruitment", given["recruitment"])
    given["recruitment"] = {step: comma_separated(text) for step, text in by_step.items()}
    result = project(study, **given)
    if output.format != "json":
        output.show(result)
        return
    # A line at a time, since the exact fractions may run to hundreds of megabytes.
    run = result.trajectory
    items = (f"    {json.dumps(to_json(numbers))}" for numbers in run.exact())
    for piece in json_stream({"stages": run.stages, "steps": run.steps}, "populations", items):
        click.echo(piece, nl=False)
