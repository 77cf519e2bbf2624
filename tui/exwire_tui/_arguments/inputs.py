"""What to read."""

import os
from enum import StrEnum
from typing import Annotated, NamedTuple

import typer

from exwire import UsageError
from exwire._capture.files import STANDARD_INPUT
from exwire._capture.sources import open_sources
from exwire._options import Options
from exwire._run import Run


class CaptureProgram(StrEnum):
    tcpdump = "tcpdump"
    dumpcap = "dumpcap"
    scapy = "scapy"


Write = Annotated[
    str | None,
    typer.Option(
        "--write", "-w", metavar="FILE", help="Keep the live traffic as pcapng. It holds passwords."
    ),
]


class Inputs(NamedTuple):
    paths: list[str]
    merge: bool = False
    interface: str | None = None
    capture_filter: str = ""
    program: str | None = None
    write: str | None = None
    follow: bool = False
    timers: bool = False

    def open(self, options: Options, *, messages: bool) -> Run:
        if self.interface is None and not self.follow and all(map(_is_stored, self.paths)):
            self._refuse_live_options()
            return Run(open_sources(self.paths, merge=self.merge), options, messages=messages)
        from exwire._live import streams
        from exwire._live.feed import Feed
        from exwire._live.interface import open_interface
        from exwire._live.run import LiveRun

        feed: Feed
        if self.interface is not None:
            feed = open_interface(self.interface, self.capture_filter, self.program)
        elif self.follow and _is_stored(self.paths[0]):
            feed = streams.FollowFeed(self.paths[0])
        else:
            with streams.own_standard_input():
                sources = open_sources(self.paths, merge=self.merge)
            if len(sources) > 1 or not streams.is_piped_capture(sources[0]):
                self._refuse_live_options()
                return Run(sources, options, messages=messages)
            feed = streams.PipeFeed(sources[0])
        run = LiveRun(feed, options, messages=messages, timers=self.timers, write=self.write)
        run.watched |= self.follow
        return run

    def _refuse_live_options(self) -> None:
        if self.write or self.timers:
            option = "--write" if self.write else "--timers"
            raise UsageError(f"{option} is for live input: -i, --follow, or a capture on a pipe")


def _is_stored(path: str) -> bool:
    """Whether it is not a pipe. What is missing is left for the reader to complain of."""
    return path != STANDARD_INPUT and (
        os.path.isfile(path) or os.path.isdir(path) or not os.path.exists(path)
    )


def input_options(
    paths: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="INPUT...",
            help="Captures (pcap or pcapng, also gzip or zstd), folders, or - for a pipe. "
            "With -i, a capture filter.",
        ),
    ] = None,
    merge: Annotated[
        bool, typer.Option("--merge", help="Read the captures as one, as for tcpdump -C rotations.")
    ] = False,
    interface: Annotated[
        str | None, typer.Option("--interface", "-i", metavar="IFACE", help="Capture live, until Ctrl-C.")
    ] = None,
    capture_filter: Annotated[
        str | None,
        typer.Option("--capture-filter", "-f", metavar="BPF", help="With -i, such as 'tcp port 9601'."),
    ] = None,
    program: Annotated[
        CaptureProgram | None,
        typer.Option("--capture-with", help="With -i. By default, the first of these that can."),
    ] = None,
    write: Write = None,
    follow: Annotated[
        bool, typer.Option("--follow", help="Keep reading a capture that is being written, until Ctrl-C.")
    ] = False,
    timers: Annotated[
        bool,
        typer.Option("--timers", help="On a pipe or a followed file, report silence as -i does."),
    ] = False,
) -> Inputs:
    paths = paths or []
    if write == STANDARD_INPUT:
        raise UsageError("--write takes a file, as standard output carries the report")
    if interface is not None:
        if follow or merge or any(path == STANDARD_INPUT or os.path.isfile(path) for path in paths):
            raise UsageError("read either an interface or files, not both")
        if paths and capture_filter:
            raise UsageError(f"the capture filter is given twice; put all of it in quotes, with {paths[0]!r}")
        return Inputs([], False, interface, capture_filter or " ".join(paths), program, write)
    if capture_filter or program:
        raise UsageError(f"{'--capture-filter' if capture_filter else '--capture-with'} needs -i IFACE")
    if not paths:
        raise UsageError("name a capture, a folder, - for standard input, or an interface with -i")
    if follow and (len(paths) > 1 or os.path.isdir(paths[0])):
        raise UsageError("--follow takes one capture file")
    if write and any(_is_same_file(write, path) for path in paths):
        raise UsageError(f"--write would overwrite the input, {write}")
    return Inputs(paths, merge, write=write, follow=follow, timers=timers)


def _is_same_file(first: str, second: str) -> bool:
    return os.path.exists(first) and os.path.exists(second) and os.path.samefile(first, second)
