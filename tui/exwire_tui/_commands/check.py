"""`exwire check`."""

import sys
from contextlib import closing
from enum import StrEnum
from typing import Annotated

import typer

from exwire_tui import _terminal
from exwire_tui._arguments.analysis import Analysis, analysis_options
from exwire_tui._arguments.groups import with_groups
from exwire_tui._arguments.inputs import Inputs, input_options
from exwire_tui._live.closing_report import closing_report
from exwire_tui._progress import with_progress
from exwire_tui._report.html_report import write_html
from exwire_tui._report.json_report import write_json
from exwire_tui._report.junit_report import write_junit
from exwire_tui._report.results import Results
from exwire_tui._report.text_report import text_report


class Format(StrEnum):
    text = "text"
    json = "json"
    junit = "junit"
    html = "html"


@with_groups(inputs=input_options, analysis=analysis_options)
def check(
    inputs: Inputs,
    analysis: Analysis,
    output: Annotated[Format, typer.Option("--format", help="The report's form.")] = Format.text,
    strict: Annotated[bool, typer.Option("--strict", help="Exit 1 on warnings too.")] = False,
    stats: Annotated[bool, typer.Option("--stats", help="Add counts, rejections and reply latency.")] = False,
    jobs: Annotated[
        int,
        typer.Option("--jobs", "-j", min=0, metavar="N", help="Check N files at once; 0 for one a core."),
    ] = 1,
) -> int:
    """Name every session, say how it ended, and point at the bytes at fault.

    Exits 0 with no error, 1 with one, 2 if the input or the call is unusable, and 3 if the input
    holds no exchange traffic. On live input, findings print as they happen and Ctrl-C ends the report.
    """
    html = output == Format.html
    run = inputs.open(analysis.options, messages=stats or html)
    strict = strict or analysis.strict
    results = Results(run, strict=strict, statistics=stats, excerpts=output != Format.json, timeline=html)
    with closing(results):
        told = _gather(results, output, jobs)
        if output == Format.json:
            write_json(results, sys.stdout)
        elif output == Format.junit:
            write_junit(results, sys.stdout)
        elif html:
            write_html(results, sys.stdout)
        else:
            _terminal.write((closing_report if told else text_report)(results, _terminal.width()))
        return results.status


def _gather(results: Results, output: Format, jobs: int) -> bool:
    """Read the run to its end, and return whether its findings were printed as they happened."""
    if results.run.live:
        from exwire_tui._live.watching import narrate

        return narrate(results, as_text=output == Format.text)
    if jobs != 1 and results.run.one_of_many:
        from exwire_tui._report.parallel import gather_in_parallel

        gather_in_parallel(results, jobs)
    else:
        for events in with_progress(results.run):
            results.add(events)
    return False
