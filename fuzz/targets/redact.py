"""`exwire redact`: the copy can be read, and no logon in it has a password of the original."""

import io
from collections.abc import Iterator
from itertools import chain

from exwire._analysis.engine import Engine
from exwire._analysis.session import Ended
from exwire._capture.files import CaptureFile
from exwire._capture.packet import Packet
from exwire._capture.writer import write_pcap
from exwire._options import make_options
from exwire._redact.copying import redact
from fuzz.samples import captures, saved, scratch
from fuzz.script import REPAIRED, played, script_of
from fuzz.targets.nnf import signed

_OPTIONS = make_options()
#: A stand-in for a password of fewer letters and digits can equal it by chance.
_TELLING = 6


def seeds() -> Iterator[bytes]:
    yield from map(script_of, captures("nnf-*.pcap", "iml-*.pcap", "ibbs-[!h]*.pcap"))
    yield from (script_of(capture, REPAIRED) for capture in captures("nnf-reconnect-loop.pcap"))


def _passwords(capture: list[Packet]) -> set[bytes]:
    engine = Engine(_OPTIONS, messages=False)
    ended = (each for each in (*engine.feed(capture), *engine.finish()) if isinstance(each, Ended))
    found = {password for each in ended for password in each.session.passwords}
    return {each for each in found if sum(chr(byte).isalnum() and byte < 128 for byte in each) >= _TELLING}


def run(data: bytes) -> None:
    original = list(played(data, signed))
    write_pcap(file := io.BytesIO(), original)
    copy = scratch() / "copy.pcap"
    if redact(saved("original.pcap", file.getvalue()), str(copy), _OPTIONS).sessions:
        assert not _passwords(original) & _passwords(list(chain.from_iterable(CaptureFile(copy))))
