"""Read an Excel workbook as comma-separated text, a line for each row of the sheet."""

import csv
import io
import re
import zipfile

from exwire import _limits
from exwire._files.text import TooLargeError, mebibytes

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CELL_NAME = re.compile(rb"""\br=["']([A-Za-z]*)([0-9]{1,10})["']""")


def could_be_workbook(head: bytes) -> bool:
    return head.startswith((_ZIP, _OLE))


def workbook_text(raw: bytes) -> bytes | None:
    """Of the first sheet that holds anything. None if this is no workbook, or a damaged one."""
    from python_calamine import CalamineWorkbook

    try:
        if raw.startswith(_ZIP):
            _bound(zipfile.ZipFile(io.BytesIO(raw)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        sheets = (book.get_sheet_by_name(name) for name in book.sheet_names)
        sheet = next((each for each in sheets if each.start), None)
        first_row, rows = (sheet.start[0], sheet.to_python()) if sheet and sheet.start else (0, [])
    except (TooLargeError, KeyboardInterrupt):
        raise
    # A panic in the library's Rust is no Exception.
    except BaseException:
        return None
    text = io.StringIO()
    text.write("\n" * first_row)
    csv.writer(text, lineterminator="\n").writerows(map(_spelled, row) for row in rows)
    return text.getvalue().encode(errors="replace")


def _spelled(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return " ".join(str(value).splitlines())


def _bound(archive: zipfile.ZipFile) -> None:
    """The library holds the whole rectangle that a sheet spans, however few of its cells are filled."""
    if sum(member.file_size for member in archive.infolist()) > _limits.WORKBOOK_BYTES:
        raise TooLargeError(f"unpacks to more than {mebibytes(_limits.WORKBOOK_BYTES)}")
    for name in archive.namelist():
        columns = rows = 0
        for cell in _CELL_NAME.finditer(archive.read(name)) if "sheet" in name.lower() else ():
            if cell[1]:
                columns, rows = max(columns, _column_number(cell[1])), max(rows, int(cell[2]))
        if columns * rows > _limits.WORKBOOK_CELLS:
            raise TooLargeError(f"spans more than {_limits.WORKBOOK_CELLS:,} cells")


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters.upper()[:-5:-1]))
