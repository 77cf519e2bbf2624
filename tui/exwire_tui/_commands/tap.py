"""`exwire tap`."""

from typing import Annotated

import typer

from exwire_tui._arguments.analysis import Analysis, analysis_options
from exwire_tui._arguments.groups import with_groups
from exwire_tui._arguments.inputs import Write
from exwire_tui._arguments.reveal import Reveal
from exwire_tui._exits import FINE, UNUSABLE


@with_groups(analysis=analysis_options)
def tap(
    analysis: Analysis,
    listen: Annotated[
        str,
        typer.Option("--listen", metavar="[HOST:]PORT", help="Where clients connect. Loopback by default."),
    ],
    to: Annotated[str, typer.Option("--to", metavar="HOST:PORT", help="The exchange, or a sandbox.")],
    write: Write = None,
    view: Annotated[bool, typer.Option("--view", help="Show the sessions in the TUI.")] = False,
    reveal: Reveal = False,
) -> int:
    """Relay clients to an exchange, unchanged, and check what passes. Needs no privileges.

    Runs until Ctrl-C, and then exits 0 whatever was found.
    """
    from exwire._live.addresses import parse_address
    from exwire._live.run import LiveRun
    from exwire._live.tap import TapFeed
    from exwire_tui._live.watching import report, show

    feed = TapFeed([(parse_address(listen), parse_address(to))])
    run = LiveRun(feed, analysis.options, messages=view, write=write)
    if view:
        show(run, reveal=reveal)
    else:
        report(run)
    return UNUSABLE if feed.died else FINE
