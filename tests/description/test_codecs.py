import datetime as dt
import re
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exwire._description.binary_codecs import Chars, Double, Integer, NumberSet, Time1980
from exwire._description.codecs import plain
from exwire._description.text_codecs import MONTHS, Clock, Column, Date, DateTime, Digits, Number

NAMED, SLASHED = Date(" ", named_months=True), Date("/")


@pytest.mark.parametrize(
    ("codec", "raw", "shown"),
    [
        (Chars(), b"DEMO  ", "DEMO"),
        (Chars(), bytes(4), ""),
        (Integer(), b"\xff\xfe", -2),
        (Integer(places=4), (412575).to_bytes(4), "41.2575"),
        (Integer(places=2), (50000).to_bytes(4), "500"),
        (Double(), bytes.fromhex("40c3888000000000"), "10001"),
        (Double(), bytes.fromhex("3fb999999999999a"), "0.1"),
        (Double(), bytes.fromhex("7ff8000000000000"), "nan"),
        (Double(), bytes.fromhex("000000000088b340"), "4.4262274e-317"),
        (Double(whole=True), bytes.fromhex("431cb877fb062004"), 2021031200000001),
        (Time1980(), bytes(4), None),
        (Time1980(), (1).to_bytes(4), "1980-01-01T00:00:01+05:30"),
        (Time1980(65536), (65536 * 60 + 32768).to_bytes(8), "1980-01-01T00:01:00.500000+05:30"),
        (Time1980(65536), b" " * 8, "2314885530818453536"),
        (NumberSet(), b"\x84\x10", "1,6,12"),
        (Column(), b"  A B ", "A B"),
        (Digits(), b" 0042 ", 42),
        (Digits(), b"4 2", "4 2"),
        (Digits(), b"   ", None),
        (Digits(places=4), b"100012500 ", "10001.25"),
        (Digits(places=4), b"1010230", "101.023"),
        (Number(), b"150.50 ", "150.50"),
        (NAMED, b"12 mar 2021", "2021-03-12"),
        (NAMED, b"31 APR 2021", "31 APR 2021"),
        (SLASHED, b"12/5/2015 ", "2015-05-12"),
        (SLASHED, b"12/05/21", "2021-05-12"),
        (Clock(), b"23:59:59", "23:59:59"),
        (Clock(), b"24:00:00", "24:00:00"),
        (DateTime("-"), b"12-03-2021 10:00:01", "2021-03-12T10:00:01+05:30"),
    ],
)
def test_decoding(codec, raw, shown):
    assert plain(codec.decode(raw)) == shown


def test_1980_times_are_on_the_indian_clock():
    assert Time1980().decode((1_000_000).to_bytes(4)).timestamp() == 1_000_000 + 315_513_000


@pytest.mark.parametrize("year", [1900, 2000, 2021, 2024, 2100, 2400])
def test_a_date_is_well_formed_exactly_when_the_calendar_has_it(year):
    for month in range(1, 13):
        for day in range(33):
            try:
                real = dt.date(year, month, day)
            except ValueError:
                real = None
            for codec, text in (
                (NAMED, f"{day:02} {MONTHS[month - 1]} {year}"),
                (SLASHED, f"{day}/{month:02}/{year}"),
            ):
                assert bool(re.fullmatch(codec.syntax, text)) == bool(real)
                assert codec.decode(text.encode()) == (real or text)


@given(st.binary(min_size=8, max_size=8))
def test_any_bytes_decode(raw):
    codecs = (Chars(), Double(), Double(whole=True), Time1980(65536), Digits(4), Number(), SLASHED, Clock())
    assert all(isinstance(plain(codec.decode(raw)), str | int | None) for codec in codecs)


@pytest.mark.parametrize(
    ("codec", "value"), [(Chars(), "LONGER"), (Integer(), 2**40), (Digits(places=4), Decimal("0.00001"))]
)
def test_a_value_that_does_not_fit_is_refused(codec, value):
    with pytest.raises(ValueError, match=r"fit|places"):
        codec.encode(value, 4)
