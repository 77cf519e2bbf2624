"""What to read."""

from typing import Annotated, NamedTuple

import typer

from exwire._capture.sources import open_sources
from exwire._options import Options
from exwire._run import Run


class Inputs(NamedTuple):
    paths: list[str]
    merge: bool

    def open(self, options: Options, *, messages: bool) -> Run:
        return Run(open_sources(self.paths, merge=self.merge), options, messages=messages)


def input_options(
    paths: Annotated[
        list[str],
        typer.Argument(
            metavar="INPUT...", help="Captures (pcap or pcapng, also gzip or zstd), folders, or - for a pipe."
        ),
    ],
    merge: Annotated[
        bool, typer.Option("--merge", help="Read the captures as one, as for tcpdump -C rotations.")
    ] = False,
) -> Inputs:
    return Inputs(paths, merge)
