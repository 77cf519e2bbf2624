"""Feed exwire's parsers bad input: `make fuzz`, or `python -m fuzz TARGET` for one."""

from collections.abc import Callable, Iterable
from importlib import import_module
from typing import NamedTuple

TARGETS = ("captures", "reassembly", "nnf", "lines", "http", "ftp", "filters", "files", "redact")


class Target(NamedTuple):
    #: Inputs that reach deep, made from the samples.
    seeds: Callable[[], Iterable[bytes]]
    #: Raises on a find.
    run: Callable[[bytes], None]


def target(name: str) -> Target:
    module = import_module(f"fuzz.targets.{name}")
    return Target(module.seeds, module.run)
