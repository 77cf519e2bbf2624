"""`exwire demo`."""

import os
import shlex
import sys
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from exwire._capture.sources import open_sources
from exwire._options import make_options
from exwire._run import Run
from exwire_tui import _terminal
from exwire_tui._exits import FINE
from exwire_tui._report.results import Results
from exwire_tui._report.text_report import text_report
from exwire_tui._terminal import QUIET, Line

_TOUR = {
    "nnf-reconnect-loop.pcap": "A new NSE client is thrown off every time it signs on",
    "nnf-rejected.pcap": "An order and a cancellation are refused",
    "iml-faulty.pcap": "A BSE StAR MF client sends an order and hears nothing",
    "ibbs-faulty.pcap": "An IPO bid is refused",
}


def samples_folder() -> Path:
    """A wheel carries the samples inside the package, and a checkout beside it."""
    package = Path(__file__).parents[1]
    bundled = package / "_captures"
    return bundled if bundled.is_dir() else package.parents[1] / "captures"


def demo(
    live: Annotated[
        bool, typer.Option("--live", help="Watch invented clients talk to sandboxes. Needs no privileges.")
    ] = False,
) -> int:
    """Check the bundled sample captures, and say what to try next."""
    if live:
        return _live_demo()
    columns = _terminal.width()
    for name, story in _TOUR.items():
        run = Run(open_sources([samples_folder() / name]), make_options(), messages=False)
        with closing(Results(run, strict=False, statistics=False, excerpts=True)) as results:
            for events in run:
                results.add(events)
            _terminal.write([[(story, "bold underline")], [(f"$ exwire check {_shown(name)}", QUIET)], []])
            _terminal.write([*text_report(results, columns), [], []])
    _terminal.write(_next_steps())
    return FINE


def _live_demo() -> int:
    from exwire._sandbox.rehearsal import rehearsal
    from exwire_tui._live.watching import report, show

    on_screen = sys.stdout.isatty()
    with rehearsal(messages=on_screen) as run:
        if on_screen:
            show(run, reveal=False)
        else:
            report(run)
    return FINE


def _shown(name: str) -> str:
    path = samples_folder() / name
    return shlex.quote(os.path.relpath(path) if path.is_relative_to(Path.cwd()) else str(path))


def _next_steps() -> Iterator[Line]:
    yield [("These samples are synthetic. Try next:", "bold")]
    for command in (
        "exwire check YOUR-CAPTURE.pcap",
        f"exwire view {_shown('nnf-rejected.pcap')}",
        f"exwire check --stats {_shown('nnf-clean.pcap')}",
        f"exwire dump --filter 'nnf.code == 2002' {_shown('nnf-clean.pcap')}",
        "exwire explain nnf.checksum",
        "exwire explain nnf 2002",
        "exwire demo --live",
    ):
        yield [(f"  {command}", "")]
