"""The framer of IML and iBBS, and their messages."""

from collections.abc import Iterator

from exwire._description.layout import CLIENT
from exwire._options import make_options
from exwire._protocols.ibbs import IBBS
from exwire._protocols.iml import IML
from exwire._synthetic.talk import Talk
from fuzz.oracle import examine_packets
from fuzz.samples import captures
from fuzz.script import played, script_of, step

_OPTIONS = make_options()


def seeds() -> Iterator[bytes]:
    yield from map(script_of, captures("iml-*.pcap", "ibbs-[!h]*.pcap"))
    for protocol, logon in ((IML, 1130), (IBBS, 6000)):
        opening = protocol[logon], protocol[protocol[logon].replies[0]]
        for layout in protocol.layouts:
            yield b"".join(
                step(0, Talk(protocol).message(each) + b"\n", from_client=each.sender == CLIENT)
                for each in (*opening, layout)
            )


def run(data: bytes) -> None:
    examine_packets(played(data), _OPTIONS)
