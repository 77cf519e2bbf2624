"""The exchanges' files, as inputs and as masters. An input's first line is the file's name."""

import io
import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress

import openpyxl

from exwire import InputError
from exwire._options import make_options
from fuzz.oracle import examine_file
from fuzz.samples import SAMPLES, saved

_OPTIONS = make_options()
_SHEET = "xl/worksheets/sheet1.xml"


def _workbook() -> dict[str, bytes]:
    book = openpyxl.Workbook()
    book.worksheets[0].append(("SAMPLECO", "EQ", 50))
    book.save(file := io.BytesIO())
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


_WORKBOOK = _workbook()


def seeds() -> Iterator[bytes]:
    for path in [*sorted((SAMPLES / "files").iterdir()), SAMPLES / "http" / "upload.json"]:
        if path.suffix not in ("", ".md", ".pcap"):
            yield from (name + b"\n" + path.read_bytes() for name in (path.name.encode(), b"another"))
    yield b"lots.xlsx\n" + _WORKBOOK[_SHEET]
    yield b"wide\n" + (SAMPLES / "files" / "category.txt").read_text().encode("utf-16")


def _zipped(sheet: bytes) -> bytes:
    """A mutated zip would only fail its CRC."""
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in (_WORKBOOK | {_SHEET: sheet}).items():
            archive.writestr(name, content)
    return file.getvalue()


def run(data: bytes) -> None:
    name, _, content = data.partition(b"\n")
    name = re.sub(rb"[^\w.-]|^\.*$", b"_", name[:100])
    path = saved(name.decode(), _zipped(content) if content.startswith(b"<worksheet") else content)
    try:
        examine_file(path, _OPTIONS)
        if b"|" in content:
            with suppress(InputError):
                make_options(masters=[path])
    finally:
        os.unlink(path)
