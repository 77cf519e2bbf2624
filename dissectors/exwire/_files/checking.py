"""Check a file's records, and what its name and its header say of them."""

import datetime as dt
from collections.abc import Iterator, Sequence
from itertools import islice

from exwire import _limits
from exwire._analysis.finding import Blame, Finding
from exwire._analysis.session import Session
from exwire._description.layout import CLIENT, Side
from exwire._description.rules import RULES
from exwire._files.content import Content
from exwire._files.identify import WIDE, Identity, fitted, is_title, record_form
from exwire._files.record import Record
from exwire._files.rewriting import SCIENTIFIC, is_rewritten
from exwire._files.rows import SEPARATORS, Row, placed_cells, rows_of
from exwire._forms.findings import only_counted, wrong_value
from exwire._forms.form import Form
from exwire._forms.judge import Fault, judge
from exwire._forms.message import Item
from exwire._forms.values import Calendar
from exwire._printable import quoted
from exwire._wording import counted

_BATCH = 1000
_TITLE_LINES = 10
_REWRITTEN = RULES["field.rewritten"]
#: Wider columns hold prose, which a spreadsheet leaves alone.
_LONGEST_CODE = 25
_NAME_DATES = {"day": Calendar("DDMMYYYY"), "iso_day": Calendar("YYYYMMDD")}


class FileCheck:
    def __init__(
        self, session: Session, identity: Identity, sender: Side | None = None, frame: int = 0, time: int = 0
    ) -> None:
        """`sender` is who was seen to send the file, if anyone."""
        self._session = session
        self._identity = identity
        self._format = identity.format
        self._sender = sender or identity.format.record.sender or CLIENT
        # The exchange is not to blame for what was done to its file after it arrived.
        self._saver: Blame | None = sender or (CLIENT if self._sender == CLIENT else None)
        self._frame, self._time = frame, time
        self._header: tuple[Record, Row] | None = None
        self._records = self._misfits = 0
        self._first_width = 0
        self._rewritten = False
        self._numbered = True
        #: The parts of the name that are fit to compare the header with.
        self._name = dict(identity.name.groupdict()) if identity.name else {}

    def run(self, content: Content) -> Iterator[None]:
        """Pauses now and then, so that the events of a long file need not pile up."""
        self._check_name()
        self._check_container(content)
        for index, part in enumerate(content.parts):
            rows = rows_of(part, self._identity.separator, len(self._format.record.rows))
            self._numbered = not index
            if not index:
                self._begin(rows)
            for row in rows:
                self._record(row)
                if not self._records % _BATCH:
                    yield
        if content.complete and self._header:
            self._check_count(*self._header)

    def _check_name(self) -> None:
        for group, text in list(self._name.items()):
            if text and group in _NAME_DATES and isinstance(_NAME_DATES[group].decode(text.encode()), str):
                expected = _NAME_DATES[group].syntax_name
            elif text and group == "batch" and not 0 < int(text) < 100:
                expected = "a batch number from 1 to 99"
            else:
                continue
            del self._name[group]
            finding = Finding(
                RULES["file.name"], f"The name has {text}, but must have {expected}.", self._saver
            )
            finding.advice = f"Name the file {self._format.name_form}."
            self._report(finding)

    def _check_container(self, content: Content) -> None:
        own, found = self._format.separator, self._identity.separator
        if own is None and not content.workbook:
            self._misformed("text", "The file is text, but must be an Excel workbook.")
        elif own and content.workbook:
            self._misformed(
                "workbook", f"The file is a workbook, but must be text parted by {SEPARATORS[own]}."
            )
        elif own and own != found:
            text = f"The columns are parted by {SEPARATORS[found]}, but must be parted by {SEPARATORS[own]}."
            self._misformed("separator", text, 1)

    def _begin(self, rows: Iterator[Row]) -> None:
        """Read as far as the first record."""
        titles: list[Row] = []
        first = None
        for row in rows:
            if not row.cells or len(titles) == _TITLE_LINES or not is_title(self._format, row.cells):
                first = row
                break
            # Excel's line that names the separator belongs to the finding on that.
            if not (row.data.startswith(b"sep=") and self._identity.separator != self._format.separator):
                titles.append(row)
        if len(titles) > self._format.titles:
            self._report_title(titles[0].line)
        elif first and self._format.titles and not titles:
            text = "The first line is a record, but should hold the columns' titles."
            self._report(Finding(RULES["file.titles"], text, self._saver), first.line)
        header = self._format.header
        if first and first.cells and header and not self._is_detail(header, first.cells):
            self._read_header(header, first, first.cells)
            self._pass_titles(rows, reported=bool(titles))
        elif first:
            if header and first.cells:
                self._misformed(
                    "no-header", f"Line {first.line} is a detail record, not the header.", first.line
                )
            self._record(first)

    def _pass_titles(self, rows: Iterator[Row], *, reported: bool) -> None:
        """Those put between the header and its records. A narrow record can look just like one."""
        for row in islice(rows, _TITLE_LINES if len(self._format.record.rows) >= WIDE else 0):
            if not (row.cells and is_title(self._format, row.cells)):
                self._record(row)
                return
            if not reported:
                self._report_title(row.line)
            reported = True

    def _report_title(self, line: int) -> None:
        has = "only the columns' titles" if self._format.titles else "none"
        self._misformed("title-row", f"Line {line} is a title row, but this format has {has}.", line)

    def _is_detail(self, header: Form, cells: list[str]) -> bool:
        """A header with a fault or two is still the header."""
        values = fitted(self._format, record_form(self._format, cells), cells)
        as_header = fitted(self._format, header, cells)
        if values is None or (as_header and len(judge(header).faults(as_header)) < 2):
            return False
        dated = any(isinstance(_NAME_DATES["day"].decode(cell.encode()), dt.date) for cell in cells[:2])
        return not dated and (as_header is None or len(cells) > len(header.rows))

    def _read_header(self, form: Form, row: Row, cells: list[str]) -> None:
        header = self._judged(form, row, cells)
        if header.trusted is not None:
            return
        self._header = header, row
        for part in self._format.repeats_name:
            named, sent = self._name.get(part.group), header.text(part.field)
            judged = any(finding.field == part.field for finding in header.findings)
            judged = judged or is_rewritten(form.padded[part.field], sent, first_of_its_kind=True)
            if named and not judged and sent.upper().lstrip("0") != named.upper().lstrip("0"):
                expected = f"{quoted(named.encode())}, as in the file's name"
                self._wrong(header, row, self._fault(form, part.field, part.rule, expected))

    def _check_count(self, header: Record, row: Row) -> None:
        stated = header.value("record_count")
        # A line that is no record at all has been reported, and a refused header is only echoed.
        right = not isinstance(stated, int) or self._records - self._misfits <= stated <= self._records
        if not right and header.is_empty("error_code") and self._format.header:
            self._numbered = True
            expected = f"{self._records}, the number of records that follow"
            self._wrong(
                header, row, self._fault(self._format.header, "record_count", "session.count", expected)
            )

    def _record(self, row: Row) -> None:
        if row.cells is None:
            text = f"A line is longer than {_limits.FILE_LINE_BYTES:,} bytes, so it was not checked."
            self._report(Finding(RULES["message.unreadable"], text, None), row.line)
        else:
            self._judged(record_form(self._format, row.cells), row, row.cells)
        self._records += 1

    def _judged(self, form: Form, row: Row, cells: list[str]) -> Record:
        record = Record(self._session, self._sender, form, row.data, self._frame, self._time)
        if (values := fitted(self._format, form, cells)) is None:
            self._misfit(record, row, len(cells))
            return record
        if self._identity.separator == ";":
            # The regional settings that choose semicolons also choose decimal commas.
            values = [
                value.replace(",", ".") if field.codec.value_type == "decimal" and "." not in value else value
                for field, value in zip(form.fields, values, strict=True)
            ]
        faults = judge(form).faults(values)
        if faults and self._format.echoes and not record.is_empty("error_code"):
            faults = [fault for fault in faults if fault.name not in self._format.echoes]
        if b"E+" in row.data:
            faults = [*faults, *self._rounded_codes(form, values, faults)]
        first = self._rewritten or self._records == self._misfits
        for fault in faults:
            if not is_rewritten(form.padded[fault.name], values[fault.place], first_of_its_kind=first):
                self._wrong(record, row, fault)
            elif not self._rewritten:
                self._rewritten = True
                self._wrong(record, row, fault._replace(rule=_REWRITTEN))
        return record

    def _rounded_codes(self, form: Form, values: list[str], faults: Sequence[Fault]) -> Iterator[Fault]:
        """Long numbers in columns of text, which no rule of their own would notice."""
        faulty = {fault.name for fault in faults}
        for field, value in zip(form.padded.fields, values, strict=True):
            is_code = field.codec.value_type == "text" and field.size <= _LONGEST_CODE and not field.filler
            if is_code and field.name not in faulty and SCIENTIFIC.fullmatch(value):
                yield self._fault(form, field.name, _REWRITTEN.name, "written out in full")

    def _misfit(self, record: Record, row: Row, width: int) -> None:
        record.trusted = 0
        is_header = record.layout is self._format.header
        from_the_start = self._records == self._misfits and not is_header
        self._misfits += not is_header
        if from_the_start and width == self._first_width:
            return
        self._first_width = width if from_the_start else 0
        found, expected = counted(width, "column"), counted(len(record.layout.rows), "column")
        text = f"{record.layout.name} has {found}, but must have {len(record.layout.rows)}."
        if from_the_start:
            text += " Lines like it that follow at once are not listed."
        finding = Finding(RULES["message.size"], text, self._sender, message=record, found=found)
        finding.expected, finding.offset, finding.length = expected, 0, len(row.data)
        finding.advice = (
            "Compare the line with `exwire explain PROTOCOL CODE`. Quote a value that holds the separator."
        )
        self._report(finding, row.line)

    @staticmethod
    def _fault(form: Form, name: str, rule: str, expected: str) -> Fault:
        return Fault(form.fields.index(form[name]), name, RULES[rule], expected, None)

    def _wrong(self, record: Record, row: Row, fault: Fault) -> None:
        if only_counted(self._session, fault.rule, fault.name):
            return
        cells = [*placed_cells(row.data, self._identity.separator), ("", len(row.data), len(row.data))]
        item = Item(record.layout[fault.name], *cells[fault.place])
        finding = wrong_value(fault.rule, record, item, fault.expected)
        finding.offset, finding.length, finding.column = item.start, item.end - item.start, fault.place + 1
        if fault.rule is _REWRITTEN:
            finding.blame = self._saver
            finding.text += " A spreadsheet rewrites values so; others like it are not listed."
        self._report(finding, row.line)

    def _misformed(self, cause: str, text: str, line: int | None = None) -> None:
        self._report(Finding(RULES["file.form"], text, self._saver, cause=cause), line)

    def _report(self, finding: Finding, line: int | None = None) -> None:
        finding.line, finding.frame = line if self._numbered else None, self._frame or None
        self._session.report(finding)
