"""The sample captures and files, and a folder to put an input in."""

import atexit
import shutil
import tempfile
from collections.abc import Iterator
from functools import cache
from itertools import chain
from pathlib import Path

from exwire._capture.files import CaptureFile
from exwire._capture.packet import Packet

SAMPLES = Path(__file__).parents[1] / "captures"
IBBS_KEY = SAMPLES / "http" / "ibbs.key"
MASTERS = [SAMPLES / "files" / name for name in ("security.txt", "category.txt", "sip.txt")]


def captures(*patterns: str) -> Iterator[list[Packet]]:
    for path in sorted(chain.from_iterable(map(SAMPLES.rglob, patterns))):
        yield list(chain.from_iterable(CaptureFile(path)))


@cache
def scratch() -> Path:
    folder = tempfile.mkdtemp(prefix="exwire-fuzz-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def saved(name: str, data: bytes) -> str:
    (scratch() / name).write_bytes(data)
    return str(scratch() / name)
