"""Capture files: pcap and pcapng, their compression, and the link and network layers."""

import gzip
import io
from collections.abc import Iterator

import zstandard

from exwire._capture.writer import PcapngEncoder, write_pcap
from exwire._options import make_options
from fuzz.oracle import examine_file
from fuzz.samples import captures, saved

_OPTIONS = make_options()


def seeds() -> Iterator[bytes]:
    for capture in captures("*.pcap"):
        write_pcap(pcap := io.BytesIO(), capture[:12], capture[0][2])
        pcapng = PcapngEncoder.HEADER + b"".join(map(PcapngEncoder().encode, capture[:12]))
        yield from (pcap.getvalue(), pcapng)
    yield from (gzip.compress(pcap.getvalue(), mtime=0), zstandard.compress(pcapng))


def run(data: bytes) -> None:
    examine_file(saved("input", data), _OPTIONS)
