"""FTP's control connection, and the transfers that it announces."""

from collections.abc import Iterator

from exwire._options import make_options
from exwire._synthetic.wire import MEMBER
from fuzz.oracle import examine_packets
from fuzz.samples import SAMPLES
from fuzz.script import FIRST_PORT, closing, played, step

_OPTIONS = make_options()
_GREETING = ("220 Ready", "USER desk", "331 Go on", "PASS secret", "230 In")
_ANNOUNCEMENTS = (
    ("EPSV", f"229 Extended (|||{FIRST_PORT + 1}|)"),
    ("PASV", "227 Entering Passive Mode (10,0,0,1,{},{})".format(*divmod(FIRST_PORT + 1, 256)), "REST 9"),
    (f"EPRT |1|192.0.2.10|{MEMBER.port + 1}|", "200 Yes"),
)


def _control(*lines: str) -> bytes:
    return b"".join(step(0, line.encode() + b"\r\n", from_client=line[0].isalpha()) for line in lines)


def seeds() -> Iterator[bytes]:
    files = [
        path for path in sorted((SAMPLES / "files").iterdir()) if path.suffix not in ("", ".md", ".pcap")
    ]
    for number, path in enumerate(files):
        content, upload = path.read_bytes(), bool(number % 2)
        start = _control(
            *_GREETING, *_ANNOUNCEMENTS[number % 3], f"{'STOR' if upload else 'RETR'} {path.name}"
        )
        parts = (step(1, content[n : n + 200], from_client=upload) for n in range(0, len(content), 200))
        yield start + b"".join(parts) + closing(1, from_client=upload) + _control("226 Done")


def run(data: bytes) -> None:
    examine_packets(played(data), _OPTIONS)
