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
from exwire_tui._progress import with_progress
from exwire_tui._report.json_report import write_json
from exwire_tui._report.junit_report import write_junit
from exwire_tui._report.results import Results
from exwire_tui._report.text_report import text_report


class Format(StrEnum):
    text = "text"
    json = "json"
    junit = "junit"


@with_groups(inputs=input_options, analysis=analysis_options)
def check(
    inputs: Inputs,
    analysis: Analysis,
    output: Annotated[Format, typer.Option("--format", help="The report's form.")] = Format.text,
    strict: Annotated[bool, typer.Option("--strict", help="Exit 1 on warnings too.")] = False,
    stats: Annotated[bool, typer.Option("--stats", help="Add counts, rejections and reply latency.")] = False,
) -> int:
    """Name every session, say how it ended, and point at the bytes at fault.

    Exits 0 with no error, 1 with one, 2 if the input or the call is unusable, and 3 if the input
    holds no exchange traffic.
    """
    run = inputs.open(analysis.options, messages=stats)
    results = Results(run, strict=strict or analysis.strict, statistics=stats, excerpts=output != Format.json)
    with closing(results):
        for events in with_progress(run):
            results.add(events)
        if output == Format.json:
            write_json(results, sys.stdout)
        elif output == Format.junit:
            write_junit(results, sys.stdout)
        else:
            _terminal.write(text_report(results, _terminal.width()))
        return results.status
