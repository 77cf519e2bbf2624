"""Read an Excel workbook as comma-separated text, a line for each row of the sheet."""

import io
import re
import subprocess
import sys
import zipfile

from exwire import _limits
from exwire._files import sheet_reader
from exwire._files.text import TooLargeError, mebibytes

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CELL_NAME = re.compile(rb"""\br=["']([A-Za-z]{0,9})([0-9]{1,10})["']""")


def could_be_workbook(head: bytes) -> bool:
    return head.startswith((_ZIP, _OLE))


def workbook_text(raw: bytes) -> bytes | None:
    """Of the first sheet that holds anything. None if this is no workbook, or a damaged one."""
    if len(raw) > _limits.WORKBOOK_BYTES:
        raise TooLargeError(f"is larger than {mebibytes(_limits.WORKBOOK_BYTES)}")
    if raw.startswith(_ZIP) and not _is_sound_archive(raw):
        return None
    bounds = _limits.WORKBOOK_CELLS, _limits.WORKBOOK_BYTES, _limits.WORKBOOK_MEMORY
    wait = _limits.WORKBOOK_WAIT / _limits.SECOND
    command = [sys.executable, "-P", sheet_reader.__file__, *map(str, bounds)]
    try:
        done = subprocess.run(command, input=raw, capture_output=True, timeout=wait, check=False)
    except subprocess.TimeoutExpired:
        raise TooLargeError(f"takes more than {wait:g} s to load") from None
    # Rust aborts when it is refused memory.
    if done.returncode == sheet_reader.OUT_OF_MEMORY or b"memory allocation of" in done.stderr:
        raise TooLargeError(f"takes more than {mebibytes(_limits.WORKBOOK_MEMORY)} to load")
    if done.returncode == sheet_reader.TOO_MANY_CELLS:
        raise _too_many_cells()
    if done.returncode == sheet_reader.TOO_MUCH_TEXT:
        raise _unpacks_too_far()
    return None if done.returncode else done.stdout


def _too_many_cells() -> TooLargeError:
    return TooLargeError(f"spans more than {_limits.WORKBOOK_CELLS:,} cells")


def _unpacks_too_far() -> TooLargeError:
    return TooLargeError(f"unpacks to more than {mebibytes(_limits.WORKBOOK_BYTES)}")


def _is_sound_archive(raw: bytes) -> bool:
    try:
        _bound(zipfile.ZipFile(io.BytesIO(raw)))
    except TooLargeError:
        raise
    # zipfile lets through the errors of struct, zlib, bz2, lzma and the codecs.
    except Exception:
        return False
    return True


def _bound(archive: zipfile.ZipFile) -> None:
    """The library holds the whole rectangle that a sheet spans, however few of its cells are filled."""
    if sum(member.file_size for member in archive.infolist()) > _limits.WORKBOOK_BYTES:
        raise _unpacks_too_far()
    for member in archive.infolist():
        columns = rows = 0
        # Reading without a size would inflate all that is there, whatever size the archive states.
        sheet = archive.open(member).read(member.file_size) if "sheet" in member.filename.lower() else b""
        for cell in _CELL_NAME.finditer(sheet):
            if cell[1]:
                columns, rows = max(columns, _column_number(cell[1])), max(rows, int(cell[2]))
        if columns * rows > _limits.WORKBOOK_CELLS:
            raise _too_many_cells()


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters.upper()[:-5:-1]))
