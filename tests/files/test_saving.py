"""Files as people save them."""

import csv
import gzip
import io
import re
import zipfile

import openpyxl
import pytest

import exwire as library
from exwire import _limits
from files import samples as s
from files.samples import changed, reading, text_of, written
from support import run_exwire


def respelled(text, old, new=None, pad=0, **options):
    rows, out = list(csv.reader(io.StringIO(text), delimiter=old)), io.StringIO()
    width = max(map(len, rows)) * pad
    csv.writer(out, delimiter=new or old, **options).writerows(
        row + [""] * (width - len(row)) for row in rows
    )
    return out.getvalue()


def workbook(rows, first_row=1):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for number, row in enumerate(rows, first_row):
        for column, value in enumerate(row, 1):
            book.active.cell(number, column, value)
    book.save(out)
    return out.getvalue()


WAYS = {
    "bom": lambda text, _: text.encode("utf-8-sig"),
    "utf-16": lambda text, _: text.encode("utf-16"),
    "utf-16 without a mark": lambda text, _: text.encode("utf-16-be"),
    "cr": lambda text, _: text.replace("\n", "\r"),
    "crcrlf": lambda text, _: text.replace("\n", "\r\r\n"),
    "no last newline": lambda text, _: text.rstrip("\n"),
    "dos": lambda text, _: text + "\x1a",
    "blank lines": lambda text, mark: "\n" + text.replace("\n", f"\n \n{mark * 3}\n"),
    "quoted": lambda text, mark: respelled(text, mark, quoting=csv.QUOTE_ALL),
    "squared off": lambda text, mark: respelled(text, mark, pad=1),
    "gzip": lambda text, _: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("name", s.TEXT_FILES)
@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_saving_reads_the_same_under_any_name(tmp_path, name, way):
    content = WAYS[way](text_of(name), s.separator_of(name))
    for saved_as in (name, name.lower(), "Copy of export (2).dat"):
        assert reading(written(tmp_path, saved_as, content)) == reading(s.FOLDER / name)


def test_a_code_page_counts_characters(tmp_path):
    text = changed(s.TRADE, 1, 10, "CAF\xc9 \u2019" + "X" * 19)
    assert reading(written(tmp_path, "a", text.encode("cp1252"))) == reading(written(tmp_path, "b", text))
    assert reading(tmp_path / "a")[1] == []


def test_a_stray_byte_spoils_only_itself(tmp_path):
    text = text_of(s.PAN).replace("SAMPLE K", "\u0930\u093e\u092e").encode().replace(b"differs", b"\xe9")
    assert reading(written(tmp_path, s.PAN, text))[0][0][1]["tax_name"] == "\u0930\u093e\u092e INVESTOR"


def test_a_quoted_value_may_span_lines(tmp_path):
    text = text_of(s.DEBARRED).replace("Invented, for", 'Two\n""lines"",').replace(",Active", ",Gone")
    (finding,) = library.check(written(tmp_path, s.DEBARRED, text)).findings
    assert (finding.message, finding.line) == (2, 4)


@pytest.mark.parametrize("name", [s.LOTS, s.LOTS + "x", "lots.xlsx"])
def test_xlsx_reads_as_xls_does(tmp_path, name):
    content = workbook([("SAMPLECO", "EQ", 1), (), ("TRIALIND", "EQ", "50")])
    assert reading(written(tmp_path, name, content)) == reading(s.FOLDER / s.LOTS)


@pytest.mark.parametrize(
    ("row", "column"), [(("X", "EQ", 1.5), 3), (("X", None, 1), 2), (("X", "EQ", None), 3)]
)
def test_a_fault_in_a_workbook_has_its_row(tmp_path, row, column):
    (finding,) = library.check(written(tmp_path, s.LOTS, workbook([("SAMPLECO", "EQ", 1), row], 3))).findings
    assert (finding.line, finding.column, finding.blame) == (4, column, "client")


def only_finding(folder, name, content):
    reports = [library.check(written(folder, saved_as, content)) for saved_as in (name, "renamed")]
    assert [len(report.findings) for report in reports] == [1, 1], reports
    assert reports[0].sessions[0].messages == library.check(s.FOLDER / name).sessions[0].messages
    return reports[0].findings[0]


@pytest.mark.parametrize("name", s.TEXT_FILES)
def test_a_title_row_is_one_finding(tmp_path, name):
    titles = s.separator_of(name).join(reading(s.FOLDER / name)[0][0][1])
    for title in ("Report for April", titles):
        finding = only_finding(tmp_path, name, f"{title}\n{text_of(name)}")
        assert (finding.cause, finding.line) == ("title-row", 1)
        assert finding.blame == ("client" if name == s.CTCL else None)


@pytest.mark.parametrize("name", s.TEXT_FILES)
@pytest.mark.parametrize("separator", ";\t")
def test_another_separator_is_one_finding(tmp_path, name, separator):
    text = respelled(text_of(name), s.separator_of(name), separator)
    if separator == ";" and name not in s.MASTERS:
        text = re.sub(r"(?<=\d)\.(?=\d)", ",", text)
    for saved in (text, f"sep={separator}\n{text}"):
        assert only_finding(tmp_path, name, saved).cause == "separator"


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        *(
            (s.BLOCK, "05/04/2021", day)
            for day in ("4/5/2021", "05-04-2021", "2021-04-05", "05-Apr-21", "44291")
        ),
        (s.BLOCK, "600000", '"6,00,000"'),
        (s.BULK, "20456", "20456.0"),
        (s.TRADE, r"(?<![^,\n])(\d+)(?=,)", r"\1.0"),
        (s.SECURITY, r"(?<=\|)(\d+)(?=\|)", r"\1.0"),
        (s.ORDER, r"\b2045(60\d)\b", r'"2,045,\1"'),
        (s.ORDER, r"\b210405(\d{3})(\d{3})(\d{3})", r"210.405.\1.\2.\3"),
        (s.BLOCK, "600000", "600\xa0000"),
        (s.BULK, r"\b0\.0000", "0E-04"),
        (s.TRADE, " APR ", "\xa0APR\xa0"),
        (s.TRADE, r"05 APR 2021 (\d\d:\d\d):\d\d", r"05-04-2021 \1"),
        (s.TRADE, r"\b210405\d{9}", "2.10405E+14"),
        (s.ORDER, r"\b4000010\d{8}", "4.00001E+14"),
        (s.CTCL, r"\b0(\d+)\b", r"\1"),
        (s.CTCL, r"(\d\d)([A-Z]{3})\d\d(\d\d)", r"\1-\2-\3"),
        (s.UCC, "05042021", "5042021"),
    ],
)
def test_what_a_spreadsheet_rewrote_is_one_finding(tmp_path, name, old, new):
    assert only_finding(tmp_path, name, re.sub(old, new, text_of(name))).rule == "field.rewritten"


@pytest.mark.parametrize(
    ("column", "value"), [(8, "10.5"), (8, "10.500"), (7, "1.0"), (8, "9" * 5000 + ".0")]
)
def test_a_number_that_would_be_wrong_in_any_style_was_not_rewritten(tmp_path, column, value):
    assert only_finding(tmp_path, s.BLOCK, changed(s.BLOCK, 1, column, value)).rule != "field.rewritten"


@pytest.mark.parametrize("name", [s.CTCL, s.SECURITY, s.SIP])
def test_titles_under_the_header_are_one_finding(tmp_path, name):
    titles = s.separator_of(name).join(reading(s.FOLDER / name)[0][1][1])
    finding = only_finding(tmp_path, name, text_of(name).replace("\n", f"\nFor April\n{titles}\n", 1))
    assert (finding.cause, finding.line) == ("title-row", 2)


@pytest.mark.parametrize("ending", ["\n", "\r", "\r\n", "\r\r\n"])
def test_blank_lines_are_counted(tmp_path, ending):
    text = changed(s.BLOCK, 2, 7, "Hold").replace("\n", "\n, \n" * 500, 1).replace("\n", ending)
    assert library.check(written(tmp_path, s.BLOCK, text)).findings[0].line == 1001


def test_the_wrong_kind_of_file_is_one_finding(tmp_path):
    assert (
        only_finding(tmp_path, s.BULK, workbook(csv.reader(text_of(s.BULK).splitlines()))).cause == "workbook"
    )
    titled = workbook([("Symbol", "Series", "Lot"), ("A", "EQ", 1), ("B", "EQ", 2)])
    assert only_finding(tmp_path, s.LOTS, titled).cause == "title-row"
    assert library.check(written(tmp_path, s.LOTS, "A,EQ,1\n")).findings[0].cause == "text"


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("security.txt", "Contact: mailto:security@example.com\n"),
        ("numbers.csv", "1,2,3,4,5,6,7,8,9\n" * 5),
        ("people.csv", "name,age,city\nA,31,Pune\n"),
        ("bank.csv", "date,a,b,c,d,e\n05/04/2021,rent,May,paid,cash,none\n"),
        ("package.json", '{"name": "x"}'),
        ("budget.xlsx", workbook([("Rent", "April", 9000, "paid")])),
        (s.BLOCK, ""),
        (s.BLOCK, "\r\n"),
        (s.BLOCK, bytes(range(256)) * 4),
        (s.LOTS, b"PK\x03\x04 broken"),
    ],
)
def test_a_foreign_file_gets_one_line(exwire, tmp_path, name, content):
    written(tmp_path, name, content)
    status, out, err = exwire("check", name)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert "none of the exchanges' files" in exwire("check", ".").err


def test_a_file_may_come_through_a_pipe():
    done = run_exwire("dump", "-", "--format", "jsonl", input=text_of(s.BULK) * 2000)
    assert (done.returncode, done.stdout.count("Bulk deal")) == (0, 4000)


def test_a_line_past_the_limit_is_skipped(tmp_path):
    text = "x" * (_limits.FILE_LINE_BYTES + 1) + "\n" + changed(s.BLOCK, 2, 7, "Hold")
    findings = library.check(written(tmp_path, s.BLOCK, text)).findings
    assert [(each.rule, each.line) for each in findings] == [("message.unreadable", 1), ("field.value", 3)]


def test_a_file_past_the_limit_does_not_stop_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(_limits, "CONTENT_BYTES", 300_000)
    large = written(tmp_path, "a.gz", gzip.compress(text_of(s.BLOCK).encode() * 9000))
    report = library.check(large, s.FOLDER / s.BULK)
    assert ([each.rule for each in report.findings], report.sessions[1].messages) == (
        ["message.unreadable"],
        2,
    )


def test_a_damaged_gzip_keeps_the_lines_before(tmp_path):
    text = "".join(text_of(s.BLOCK).replace("600000", str(number)) for number in range(500))
    report = library.check(written(tmp_path, "a.gz", gzip.compress(text.encode())[:-200]))
    assert ([each.rule for each in report.findings], report.sessions[0].messages > 500) == (
        ["capture.truncated"],
        True,
    )


def test_a_workbook_past_a_limit_is_refused_before_it_is_loaded(tmp_path):
    padded = io.BytesIO(workbook([("A", "EQ", 1)]))
    with zipfile.ZipFile(padded, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(_limits.WORKBOOK_BYTES))
    book, sparse = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(sparse)
    for content, words in ((padded, "unpacks to more"), (sparse, "spans more")):
        report = library.check(written(tmp_path, s.LOTS, content.getvalue()), s.FOLDER / s.BULK)
        assert (words in report.findings[0].text, report.sessions[1].messages) == (True, 2)
