"""NNF's framer, and the messages behind a right MD5."""

from collections.abc import Iterator

from exwire._description.layout import CLIENT
from exwire._options import make_options
from exwire._protocols.nnf import NNF
from exwire._protocols.nnf.frames import framed
from exwire._protocols.nnf.header import PREFIX_SIZE
from exwire._synthetic.talk import Talk
from fuzz.oracle import examine_packets
from fuzz.samples import MASTERS, captures
from fuzz.script import REPAIRED, played, script_of, step

_OPTIONS = make_options(masters=MASTERS)
_LONGEST = 0xFFFF - PREFIX_SIZE


def seeds() -> Iterator[bytes]:
    yield from map(script_of, captures("nnf-*.pcap"))
    for layout in NNF.layouts:
        talk = Talk(NNF)
        yield b"".join(
            step(0, talk.message(each), from_client=each.sender == CLIENT, action=REPAIRED)
            for each in (NNF[15000], NNF[2300], NNF[2301], layout)
        )


def signed(frame: bytes) -> bytes:
    return framed(frame[PREFIX_SIZE:][:_LONGEST], int.from_bytes(frame[2:6]))


def run(data: bytes) -> None:
    examine_packets(played(data, signed), _OPTIONS)
