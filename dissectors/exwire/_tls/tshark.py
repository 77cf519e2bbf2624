"""Have tshark decrypt TLS connections. exwire has no TLS of its own."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from exwire import _limits
from exwire._capture.flows import Endpoint
from exwire._capture.writer import write_pcap
from exwire._description.layout import Side
from exwire._synthetic.wire import GATEWAY, Segment, Wire, packets

_LARGEST_SEGMENT = 60_000
_SERVER = GATEWAY._replace(port=443)
#: Where Wireshark's installers put it, off the PATH.
_INSTALLED = (r"C:\Program Files\Wireshark", "/Applications/Wireshark.app/Contents/MacOS")


class TsharkError(Exception):
    """Its text says what went wrong."""


def decrypt(
    connections: Sequence[Sequence[tuple[Side, bytes]]], key_log: bytes
) -> dict[tuple[int, int], bytes]:
    """The clear text that each chunk completes, by the index of its connection and its own.

    The chunks are already in order, so they go into a capture of their own, in which tshark
    meets no loss, tunnel or unusual port.
    """
    program = shutil.which("tshark") or shutil.which("tshark", path=os.pathsep.join(_INSTALLED))
    if program is None:
        raise TsharkError("tshark is not installed")
    places: list[tuple[int, int]] = []
    # Only its owner can read the folder, and the secrets in it.
    with tempfile.TemporaryDirectory(prefix="exwire-") as folder:
        capture, keys, output = (Path(folder, name) for name in ("tls.pcap", "keys", "clear"))
        keys.write_bytes(key_log)
        with capture.open("wb") as file:
            write_pcap(file, packets(_segments(connections, places)))
        _run(program, capture, keys, output)
        clear: dict[tuple[int, int], bytes] = {}
        with output.open() as lines:
            for frame, _, digits in (line.strip().partition("\t") for line in lines):
                if frame.isdigit():
                    place = places[int(frame) - 1]
                    clear[place] = clear.get(place, b"") + bytes.fromhex(
                        digits.replace(",", "").replace(":", "")
                    )
    return clear


def _segments(
    connections: Sequence[Sequence[tuple[Side, bytes]]], places: list[tuple[int, int]]
) -> Iterator[Segment]:
    for number, chunks in enumerate(connections):
        client = Endpoint(b"\x0a" + (number + 1).to_bytes(3), 50_000)
        wire = Wire(client, _SERVER, segment_size=_LARGEST_SEGMENT, pace=1000)
        for index, (side, chunk) in enumerate(chunks):
            wire.send(side, chunk)
            places += [(number, index)] * len(wire.segments)
            yield from wire.segments
            wire.segments.clear()


def _run(program: str, capture: Path, keys: Path, output: Path) -> None:
    # With HTTP switched off, whatever TLS carries is printed as plain data.
    command = [program, "-n", "-r", str(capture), "-o", f"tls.keylog_file:{keys}"]
    command += ["--disable-protocol", "http", "--disable-protocol", "http2"]
    command += ["-Y", "tls && data", "-T", "fields", "-e", "frame.number", "-e", "data.data"]
    # The user's preferences and plugins, ours among them, could claim the text or stop reassembly.
    environment = {**os.environ, "WIRESHARK_CONFIG_DIR": str(capture.parent), "HOME": str(capture.parent)}
    wait = _limits.TSHARK_WAIT / _limits.SECOND
    try:
        with output.open("wb") as file:
            status = subprocess.run(
                command, stdin=subprocess.DEVNULL, stdout=file, stderr=subprocess.DEVNULL, env=environment,
                timeout=wait, check=False,
            ).returncode  # fmt: skip
    except subprocess.TimeoutExpired:
        raise TsharkError(f"tshark did not finish in {wait:g} s") from None
    except OSError as error:
        raise TsharkError(f"tshark cannot be run: {error.strerror}") from None
    if status:
        raise TsharkError(f"tshark failed with status {status}")
