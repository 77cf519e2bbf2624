import datetime as dt
import json
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exwire as library
from exwire._capture.sources import open_sources
from exwire._options import make_options
from exwire._protocols import PROTOCOLS
from exwire._run import Run
from files import samples as s
from files.samples import changed, reading, text_of, written


@pytest.mark.parametrize("name", [*s.TEXT_FILES, s.LOTS])
def test_each_format_has_a_clean_sample(name):
    report = library.check(s.FOLDER / name)
    (session,) = report.sessions
    has_header = name in (s.UCC, s.CTCL, s.RESPONSE, *s.MASTERS)
    assert (report.findings, session.messages) == ((), 2 + has_header)
    assert session.protocol == ("nnf-file" if name in s.MASTERS else "mse-file")


@pytest.mark.parametrize(
    ("name", "line", "column", "value", "rule", "field"),
    [
        (s.TRADE, 1, 1, "12345678", "field.format", "trade_number"),
        (s.TRADE, 1, 2, "14", "field.value", "trade_status"),
        (s.TRADE, 1, 12, "BD", "field.conflict", "book_type_name"),
        (s.TRADE, 1, 18, "84.50001", "field.format", "price"),
        (s.TRADE, 1, 18, "10000000.00", "field.format", "price"),
        (s.TRADE, 2, 20, "K1001", "field.conflict", "account_id"),
        (s.TRADE, 1, 26, "05 APR 2021 09:16:03", "field.conflict", "last_modified"),
        (s.TRADE, 1, 25, "05 APR 2021 25:00:00", "field.date", "trade_time"),
        (s.ORDER, 2, 28, "2", "field.value", "duration"),
        (s.ORDER, 1, 5, "ELEVENCHARS", "field.length", "symbol"),
        (s.ORDER, 2, 31, "20456", "field.doubtful", "participant"),
        (s.STATISTICS, 1, 3, "ODD", "field.value", "market_type"),
        (s.STATISTICS, 2, 1, "31APR2021", "field.date", "statistics_date"),
        (s.COMBINATION, 1, 11, "0", "field.value", "duration"),
        (s.COMBINATION, 2, 51, "0", "field.value", "leg_3_buy_sell"),
        (s.COMBINATION, 2, 64, "x", "field.format", "leg_3_price"),
        (s.BLOCK, 2, 7, "Hold", "field.value", "buy_sell"),
        (s.BLOCK, 2, 1, "2021-04-05", "field.date", "trade_date"),
        (s.BULK, 1, 7, "-5", "field.format", "buy_quantity"),
        (s.UCC, 1, 2, "06042021", "field.conflict", "file_date"),
        (s.UCC, 1, 1, "20457", "field.doubtful", "member_code"),
        (s.UCC, 1, 3, "3", "session.count", "record_count"),
        (s.UCC, 3, 1, "", "field.missing", "client_code"),
        (s.CTCL, 1, 3, "02", "field.doubtful", "batch"),
        (s.CTCL, 1, 5, "1", "session.count", "record_count"),
        (s.CTCL, 2, 30, "21", "field.value", "relationship"),
        (s.CTCL, 2, 35, "", "field.missing", "certificate_number"),
        (s.CTCL, 2, 36, "", "field.missing", "certificate_valid_until"),
        (s.CTCL, 3, 33, "", "field.missing", "disabled_on"),
        (s.CTCL, 2, 42, "EXEMPT", "field.pan", "pan"),
        (s.CTCL, 2, 42, "AAAXZ0001A", "field.doubtful", "pan"),
        (s.RESPONSE, 1, 4, "5", "session.count", "record_count"),
        (s.RESPONSE, 2, 3, "E1", "field.format", "error_code"),
        (s.DEBARRED, 3, 13, "Closed", "field.value", "client_status"),
        (s.PAN, 2, 1, "31/04/2021", "field.date", "verification_date"),
        (s.SECURITY, 2, 8, "X", "field.value", "scheme_depository"),
        (s.SECURITY, 3, 10, "17", "field.value", "folio_length"),
        (s.SECURITY, 2, 15, "9", "field.value", "security_status"),
        (s.CATEGORY, 1, 1, "NEATCM", "field.value", "market"),
        (s.CATEGORY, 2, 3, "today", "field.format", "local_update_time"),
        (s.SIP, 2, 4, "6", "field.value", "sip_frequency"),
        (s.SIP, 3, 6, "YX", "field.format", "sip_periods"),
    ],
)
def test_a_wrong_value_is_found_by_line_and_column(tmp_path, name, line, column, value, rule, field):
    (finding,) = library.check(written(tmp_path, name, changed(name, line, column, value))).findings
    assert (finding.rule, finding.field, finding.line, finding.column) == (rule, field, line, column)


@pytest.mark.parametrize(
    ("name", "line", "column", "value"),
    [
        (s.TRADE, 1, 6, "anything at all of any length"),
        (s.TRADE, 1, 18, "9999999.9999"),
        (s.TRADE, 1, 29, '"the 5 inch pipe'),
        (s.BLOCK, 1, 8, "   "),
        (s.CATEGORY, 1, 3, ""),
        (s.SECURITY, 2, 18, "0|"),
    ],
)
def test_what_a_reading_allows_is_not_judged(tmp_path, name, line, column, value):
    messages, findings = reading(written(tmp_path, name, changed(name, line, column, value)))
    assert (findings, len(messages)) == ([], len(reading(s.FOLDER / name)[0]))


def test_values_are_decoded():
    trade, scheme, sip = (reading(s.FOLDER / name)[0][1][1] for name in (s.TRADE, s.SECURITY, s.SIP))
    assert (trade["price"], trade["last_modified"].isoformat()) == (
        Decimal("312.05"),
        "2021-04-05T11:05:10+05:30",
    )
    assert (scheme["buy_nav"], scheme["max_physical_fresh_amount"]) == (Decimal("25.4321"), 10**12)
    assert (scheme["nav_date"].date(), sip["sip_days"]) == (dt.date(2021, 4, 5), "1,10,25")


@pytest.mark.parametrize(
    "text",
    [
        "01,05042021,20456,2,04\n",
        "01,31042021,X,,04\n",
        "01,05042021,20456,2,\n,400001002003,05\nA,4000010020031,06\n",
    ],
)
def test_what_the_exchange_refuses_is_only_echoed(tmp_path, text):
    assert library.check(written(tmp_path, s.RESPONSE, text)).findings == ()


@pytest.mark.parametrize(
    ("name", "like"), [(s.BLOCK.replace("0504", "3104"), s.BLOCK), (s.CTCL.replace("M01", "M00"), s.CTCL)]
)
def test_a_name_of_the_convention_is_judged_by_it(tmp_path, name, like):
    assert [each.rule for each in library.check(written(tmp_path, name, text_of(like))).findings] == [
        "file.name"
    ]


def test_a_missing_column_is_one_finding_and_hides_personal_data(exwire, tmp_path):
    written(tmp_path, s.PAN, text_of(s.PAN).replace("05/04/2021,", ""))
    assert [
        each["rule"] for each in json.loads(exwire("check", s.PAN, "--format", "json").out)["findings"]
    ] == ["message.size"]
    assert "AAAPZ0004D" not in exwire("check", s.PAN).out + exwire("dump", s.PAN).out


@pytest.mark.parametrize(
    ("name", "rule"),
    [(s.CTCL, "file.form"), (s.UCC, "file.form"), (s.SIP, "file.form"), (s.PAN, "file.titles")],
)
def test_a_missing_first_line(tmp_path, name, rule):
    text = text_of(name).partition("\n")[2]
    assert [each.rule for each in library.check(written(tmp_path, name, text)).findings] == [rule]


def test_a_name_has_one_type_under_its_prefix():
    types = {}
    for protocol in PROTOCOLS.values():
        for layout in protocol.all_layouts():
            for field in (each for each in layout.fields if not each.filler):
                key = protocol.prefix, field.name
                assert (
                    types.setdefault(key, protocol.names[field.name].value_type) == field.codec.value_type
                ), key


def test_explain_gives_the_columns(exwire):
    facts = json.loads(exwire("explain", "mse-file", "ctcl", "--format", "json").out)
    assert [(each["place"], each["name"], each["length"]) for each in facts["fields"]][-1] == (42, "pan", 10)
    assert "must be filled in when ctcl_status is D" in exwire("explain", "mse-file", "ctcl").out
    assert "total_qty must be total_pldg_qty plus" in exwire("explain", "914").out


def test_records_can_be_rebuilt_from_their_parts():
    run = Run(open_sources([s.FOLDER / s.CTCL]), make_options(), messages=True)
    old = [event for events in run for event in events][2]
    new = type(old).restored(old.session, old.number, old.sender, old.layout, old.data, 0, 0)
    assert (list(new.cells()), new.mask, new.shown("pan")) == (list(old.cells()), old.mask, '"******001A"')


@given(st.data())
def test_no_damage_raises(tmp_path_factory, data):
    name = data.draw(st.sampled_from([*s.TEXT_FILES, s.LOTS]))
    raw = (s.FOLDER / name).read_bytes()
    start, size = data.draw(st.integers(0, len(raw))), data.draw(st.integers(0, 40))
    patch = data.draw(
        st.binary(max_size=4) | st.sampled_from([b'"', b",", b"|", b"\n", b"9" * 5000, b"1E+999"])
    )
    path = written(
        tmp_path_factory.getbasetemp(),
        data.draw(st.sampled_from([name, "x"])),
        raw[:start] + patch + raw[start + size :],
    )
    try:
        messages, findings = reading(path)
    except library.InputError as error:
        messages, findings = [], [str(error)]
    assert all(text.isprintable() for text in findings)
    assert len(messages) <= 6
