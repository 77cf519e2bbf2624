"""Print the workbook on standard input as comma-separated text, a line for each row of its sheet.

This runs as a program of its own, without exwire. A small workbook can make the library ask for
gigabytes, and a refusal ends the process.
"""

import csv
import io
import sys
from contextlib import suppress

#: Exit statuses. Any other but 0 means that this is no workbook, or a damaged one.
TOO_MANY_CELLS, TOO_MUCH_TEXT, OUT_OF_MEMORY = 3, 4, 5


def _print_sheet(most_cells: int, most_text: int) -> int:
    """The first that holds anything."""
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheet = next((each for each in map(book.get_sheet_by_name, book.sheet_names) if each.start), None)
    if sheet is None or sheet.start is None:
        return 0
    if sheet.height * sheet.width > most_cells:
        return TOO_MANY_CELLS
    text = io.StringIO()
    text.write("\n" * sheet.start[0])
    csv.writer(text, lineterminator="\n").writerows(map(_spelled, row) for row in sheet.to_python())
    if text.tell() > most_text:
        return TOO_MUCH_TEXT
    sys.stdout.buffer.write(text.getvalue().encode(errors="replace"))
    return 0


def _spelled(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return " ".join(str(value).splitlines())


def _main(most_cells: int, most_text: int, most_memory: int) -> int:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        # A lower limit may be in force already.
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (most_memory, most_memory))
    try:
        return _print_sheet(most_cells, most_text)
    except MemoryError:
        return OUT_OF_MEMORY


if __name__ == "__main__":
    sys.exit(_main(*map(int, sys.argv[1:])))
