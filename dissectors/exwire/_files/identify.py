"""Find a file's format: by its name, and failing that by its columns."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import dropwhile, islice
from typing import NamedTuple

from exwire._description.fields import Field
from exwire._description.protocol import Protocol
from exwire._files.formats import FileFormat
from exwire._files.rewriting import is_rewritten
from exwire._files.rows import SEPARATORS, fits, rows_of
from exwire._forms.form import Form
from exwire._forms.judge import judge
from exwire._forms.values import Calendar
from exwire._protocols import mse_files, nnf_files

HEAD_BYTES = 1 << 16
_SAMPLE_LINES, _SAMPLE_ROWS = 500, 20
_FAMILIES = ((mse_files.MSE_FILES, mse_files.FORMATS), (nnf_files.NNF_FILES, nnf_files.FORMATS))
_FIGURES = re.compile(r"[-./: ]*+[0-9][-0-9./: ]*+")
_PAN = re.compile("[A-Z]{5}[0-9]{4}[A-Z]")
_MASTER_HEADER = re.compile(nnf_files.MARKET.encode() + rb"|\|[0-9]+\.[0-9.]+\|", re.IGNORECASE)
_CODE = re.compile("[0-9]{3}")
_BINARY = re.compile(rb"[\x01-\x08\x0e-\x19]")
#: A record this wide is known by itself, even without its header.
WIDE = 10


class Identity(NamedTuple):
    protocol: Protocol
    format: FileFormat
    separator: str
    #: The match of the file's name, if it follows the convention.
    name: re.Match[str] | None


class _Evidence(NamedTuple):
    """Counts of the values that speak for a form and against it."""

    good: int = 0
    bad: int = 0
    #: Whether enough is right that it is hardly chance.
    telling: bool = False


def is_named_for_a_format(name: str) -> bool:
    return any(_match(each, name) for _, formats in _FAMILIES for each in formats if not each.common_name)


def identify(name: str, head: bytes, *, workbook: bool) -> Identity | None:
    """`head` is the start of the text."""
    head = b"".join(head[:HEAD_BYTES].lstrip(b"\r\n").splitlines(keepends=True)[:_SAMPLE_LINES])
    if len(_BINARY.findall(head)) * 50 > len(head):
        return None
    separators = [each for each in SEPARATORS if each.encode() in head]
    best, best_score = None, 0
    for protocol, formats in _FAMILIES:
        for each in formats:
            match = _match(each, name)
            if match and (not each.common_name or _MASTER_HEADER.search(head, 0, 1024)):
                return Identity(protocol, each, "," if workbook else _separator(each, head), match)
            for separator in separators if each.separator or workbook else ():
                if (score := _score(each, _sample(each, head, separator))) > best_score:
                    best, best_score = Identity(protocol, each, separator, None), score
    return best


def fitted(format_: FileFormat, form: Form, cells: list[str]) -> list[str] | None:
    """A value for each field, if the cells are of that number."""
    width = len(form.rows)
    if len(cells) == width:
        return cells
    if format_.open_ended and len(cells) == width - 1 and not form.rows[-1].required:
        return [*cells, ""]
    return cells[:width] if fits(cells, width) else None


def record_form(format_: FileFormat, cells: list[str]) -> Form:
    """Of the document's readings, that under which the record is least wrong."""
    if len(format_.records) == 1:
        return format_.record
    fitting = [(form, values) for form in format_.records if (values := fitted(format_, form, cells))]
    if len(fitting) > 1:
        fitting.sort(key=lambda each: len(judge(each[0]).faults(each[1])))
    return fitting[0][0] if fitting else format_.record


def is_title(format_: FileFormat, cells: list[str]) -> bool:
    """Whether a row before the first record is a caption or the columns' titles."""
    if any(_FIGURES.fullmatch(cell) for cell in cells) or cells[0].upper() == nnf_files.MARKET:
        return False
    if sum(map(bool, cells)) == 1:
        return not (format_.open_ended and cells[0].isalnum() and not cells[0].isalpha())
    if any(map(_CODE.search, cells)):
        return False
    weighed = [_weigh(format_, form, cells) for form in format_.forms if fitted(format_, form, cells)]
    return all(each.bad >= 2 - format_.titles and each.good <= each.bad // 2 for each in weighed)


def _match(format_: FileFormat, name: str) -> re.Match[str] | None:
    return re.fullmatch(format_.name_pattern + r"(?:\.gz|\.zst)?", name, re.IGNORECASE | re.ASCII)


def _sample(format_: FileFormat, head: bytes, separator: str) -> list[list[str]]:
    rows = islice(rows_of(head, separator, len(format_.record.rows)), _SAMPLE_ROWS)
    return [row.cells for row in rows if row.cells]


def _separator(format_: FileFormat, head: bytes) -> str:
    def merit(separator: str) -> tuple[int, bool]:
        widths = [len(form.rows) for form in format_.forms]
        rows = _sample(format_, head, separator)
        fitting = sum(any(fits(cells, width) for width in widths) for cells in rows)
        return fitting, separator == (format_.separator or ",")

    return max(SEPARATORS, key=merit)


def _score(format_: FileFormat, rows: list[list[str]]) -> int:
    """Zero unless the rows are clearly of this format."""
    if not any(fitted(format_, form, cells) for cells in rows for form in format_.forms):
        return 0
    rows = list(dropwhile(partial(is_title, format_), rows))
    if format_.header and len(format_.record.rows) >= WIDE:
        rows[1:] = dropwhile(partial(is_title, format_), rows[1:])
    weights = list(_weights(format_, rows))
    good, bad = sum(each.good for each in weights), sum(each.bad for each in weights)
    return good - bad if good > 2 * bad and any(each.telling for each in weights) else 0


def _weights(format_: FileFormat, rows: Sequence[list[str]]) -> Iterator[_Evidence]:
    for index, cells in enumerate(rows):
        if format_.header and not index and fitted(format_, format_.header, cells):
            yield _weigh(format_, format_.header, cells)
            continue
        weight = _weigh(format_, record_form(format_, cells), cells)
        if format_.header and len(format_.record.rows) < WIDE:
            # Such a record says little, but that it fits tells apart two formats with one header.
            weight = _Evidence(max(weight.good, not weight.bad), weight.bad)
        yield weight


def _weigh(format_: FileFormat, form: Form, cells: list[str]) -> _Evidence:
    if (values := fitted(format_, form, cells)) is None:
        return _Evidence(bad=2)
    faults = [fault for fault in judge(form).faults(values) if fault.rule.severity == "error"]
    wrong = {
        fault.name
        for fault in faults
        if not is_rewritten(form.padded[fault.name], values[fault.place], first_of_its_kind=True)
    }
    pairs = zip(form.padded.fields, values, strict=True)
    right = [field for field, value in pairs if value and field.name not in wrong and _is_typed(field, value)]
    anchors = [field for field in form.padded.fields if _is_anchor(field)]
    anchored = not anchors or any(field in right for field in anchors)
    return _Evidence(len(right), len(wrong), anchored and len(right) >= 2)


def _is_typed(field: Field, value: str) -> bool:
    """Whether just any text would not have done."""
    if field.filler:
        return False
    typed = field.codec.value_type != "text" or bool(field.labels) or field.size <= 2
    return typed or (field.name == "pan" and bool(_PAN.fullmatch(value)))


def _is_anchor(field: Field) -> bool:
    """Any table can have numbers, but not the right words or dates in the right columns."""
    return isinstance(field.codec, Calendar) or any(str(key).isalpha() for key in field.labels)
