"""`exwire dump`."""

import sys
from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import Annotated

import typer

from exwire._analysis.finding import Finding
from exwire._analysis.message import Message
from exwire._analysis.orders import concerns_order
from exwire._analysis.session import Event
from exwire._filter import compile_filter
from exwire._run import Run
from exwire_tui import _terminal
from exwire_tui._arguments.analysis import Analysis, analysis_options
from exwire_tui._arguments.groups import with_groups
from exwire_tui._arguments.inputs import Inputs, input_options
from exwire_tui._arguments.reveal import Reveal
from exwire_tui._exits import FINE, NO_EXCHANGE_TRAFFIC
from exwire_tui._progress import with_progress
from exwire_tui._report import listings
from exwire_tui._report.results import nothing_found


class Format(StrEnum):
    text = "text"
    jsonl = "jsonl"
    csv = "csv"


@with_groups(inputs=input_options, analysis=analysis_options)
def dump(
    inputs: Inputs,
    analysis: Analysis,
    output: Annotated[Format, typer.Option("--format", help="The listing's form.")] = Format.text,
    expression: Annotated[
        str | None,
        typer.Option(
            "--filter", metavar="EXPR", help='Such as: nnf.code == 2002 and nnf.symbol contains "DEMO"'
        ),
    ] = None,
    order: Annotated[
        str | None, typer.Option("--order", metavar="ID", help="Only the life of one order, bid or plan.")
    ] = None,
    fields: Annotated[
        str | None,
        typer.Option("--fields", metavar="NAME,...", help="Only these fields, such as nnf.symbol,iml.*."),
    ] = None,
    reveal: Reveal = False,
) -> int:
    """Print the decoded messages as they are read."""
    wanted = compile_filter(expression) if expression and expression.strip() else None
    chosen = listings.chosen_fields(fields)
    run = inputs.open(analysis.options, messages=True)
    write = listings.WRITERS[output](sys.stdout, chosen, reveal)
    printed = False
    for events in _batches(run):
        messages: Iterable[Message] = [event for event in events if isinstance(event, Message)]
        if order is not None:
            messages = _life_of(order, messages)
        for message in filter(wanted, messages):
            write(message)
            printed = True
        sys.stdout.flush()
        findings = [event for event in events if isinstance(event, Finding)]
        _warn(finding.text for finding in findings if _is_a_loss(finding))
        if run.live:
            _warn(_belated(findings, events))
    if not run.sessions:
        _warn([nothing_found(run)])
        return NO_EXCHANGE_TRAFFIC
    if order is not None and not printed:
        _warn([f"No message concerns order {order}."])
    return FINE


def _batches(run: Run) -> Iterator[list[Event]]:
    if run.live:
        from exwire_tui._live.watching import until_interrupted

        return until_interrupted(run)
    return iter(run) if sys.stdout.isatty() else with_progress(run)


def _life_of(order: str, messages: Iterable[Message]) -> Iterator[Message]:
    for message in messages:
        if concerns_order(message, order):
            # An entry has no number until its reply gives it one.
            request = message.request
            if request and request.layout.role == "entry" and not concerns_order(request, order):
                yield request
            yield message


def _is_a_loss(finding: Finding) -> bool:
    return finding.blame == "capture" and finding.rule.severity == "warning"


def _belated(findings: list[Finding], events: list[Event]) -> Iterator[str]:
    """Findings on messages that were printed before they were known, such as an unanswered request."""
    fresh = {event for event in events if isinstance(event, Message)} if findings else set()
    for finding in findings:
        if (message := finding.message) and message not in fresh and not _is_a_loss(finding):
            rule = finding.rule
            yield f"{message.session.id}:{message.number} {rule.severity}[{rule.name}]: {finding.text}"


def _warn(texts: Iterable[str]) -> None:
    _terminal.write(([("exwire: " + text, "")] for text in texts), sys.stderr)
