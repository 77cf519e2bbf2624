"""`exwire sandbox`."""

import sys
from functools import partial
from typing import Annotated

import typer

from exwire import UsageError
from exwire._protocols import STREAM_PROTOCOLS
from exwire._sandbox.ports import PORTS
from exwire._wording import joined
from exwire_tui import _terminal
from exwire_tui._arguments.analysis import Analysis, analysis_options
from exwire_tui._arguments.groups import with_groups
from exwire_tui._exits import FAULTS, FINE


@with_groups(analysis=analysis_options)
def sandbox(
    analysis: Analysis,
    name: Annotated[str, typer.Argument(metavar="|".join(PORTS), help="The protocol to speak.")],
    listen: Annotated[
        str | None,
        typer.Option(
            "--listen",
            metavar="[HOST:]PORT",
            help=f"By default loopback, port {joined(map(str, PORTS.values()), 'or')}; 0 is any.",
        ),
    ] = None,
    credentials: Annotated[
        str | None,
        typer.Option("--credentials", metavar="FILE", help="Let in only these: USER:PASSWORD on each line."),
    ] = None,
    invitations: Annotated[
        int,
        typer.Option("--invitations", min=1, max=32767, help="The requests that an NNF invitation allows."),
    ] = 100,
    strict: Annotated[bool, typer.Option("--strict", help="Exit 1 if any request failed.")] = False,
) -> int:
    """Stand in for an exchange, so that a client can be tried. It says why it refuses.

    Runs until Ctrl-C, and then lists the requests that were tried. Passing is no certification.
    """
    import asyncio

    from exwire._live.addresses import parse_address
    from exwire._sandbox.credentials import read_credentials
    from exwire._sandbox.desk import Exchange
    from exwire._sandbox.server import Sandbox
    from exwire_tui._live.narrator import Narrator
    from exwire_tui._live.sandbox_report import DISCLAIMER, coverage_report, tell
    from exwire_tui._live.stopping import on_interrupt

    if (name := name.lower()) not in PORTS:
        raise UsageError(f"the sandbox speaks {joined(PORTS, 'or')}, not {name!r}")
    if name != "nnf":
        # exwire.toml may name NNF's masters for the sake of other commands.
        analysis = analysis._replace(options=analysis.options._replace(masters=()))
    protocol = STREAM_PROTOCOLS[name]
    users = read_credentials(credentials) if credentials else None
    narrator = Narrator(sys.stdout, "the sandbox")
    server = Sandbox(
        Exchange(protocol, analysis.options, users, invitations),
        parse_address(listen or str(PORTS[name])),
        partial(tell, narrator),
    )
    with on_interrupt(server.stop):
        _terminal.write([[(f"Listening on {server.address} as {protocol.title}. Ctrl-C stops.", "bold")]])
        _terminal.write(_terminal.wrapped([], DISCLAIMER, _terminal.width()))
        sys.stdout.flush()
        asyncio.run(server.serve())
    _terminal.write(coverage_report(server.coverage, _terminal.width()))
    return FAULTS if (strict or analysis.strict) and server.coverage.failures else FINE
