"""Bytes and offsets as the exchanges' documents give them."""

import datetime as dt
import hashlib
import struct
from decimal import Decimal

import pytest
from scapy.fields import RawVal
from scapy.packet import Raw, fuzz

from exwire import scapy as s
from exwire._description.layout import CLIENT
from exwire._protocols.nnf import NNF
from exwire._synthetic.talk import Talk
from support import Analysed


def test_a_bare_nnf_request_is_a_prefix_and_a_header():
    message = bytes(6) + b"  " + struct.pack(">H", 1600) + bytes(26) + struct.pack(">H", 38)
    frame = bytes(s.NNF(sequence=7) / s.NNFSystemInformationRequest())
    assert frame == struct.pack(">HI", 60, 7) + hashlib.md5(message).digest() + message
    read = s.NNF(frame)
    assert (read.length, read.sequence, read.checksum) == (60, 7, hashlib.md5(message).digest())


def test_an_nnf_order():
    order = s.NNFOrderEntry(symbol="DEMOFUND", buy_sell="redemption", quantity=12.345, trader_id=4711)
    order.last_modified = dt.datetime.fromtimestamp(315513000 + 1000, dt.UTC)
    data = bytes(order)
    assert len(data) == 1052
    assert data[6:10] == b"DE" + struct.pack(">H", 2002)
    assert data[36:38] == struct.pack(">H", 1052)
    assert data[54:66] == b"DEMOFUND    "
    assert data[120:122] == b"\0\2"
    assert data[132:140] == struct.pack(">d", 12.345)
    assert data[146:150] == struct.pack(">i", 1000)
    assert data[986:988] == struct.pack(">H", 4711)


@pytest.mark.parametrize("amount", [5000.25, "5000.25", Decimal("5000.25"), b"50002500"])
def test_an_amount_is_scaled_however_it_is_written(amount):
    assert bytes(s.IMLOrderEntry(amount=amount))[61:70] == b"50002500 "


@pytest.mark.parametrize("time", [dt.datetime(1980, 1, 1, 6), dt.datetime(1980, 1, 1, 0, 30, tzinfo=dt.UTC)])
def test_times_go_out_on_the_indian_clock(time):
    assert bytes(s.NNFOrderEntry(last_modified=time))[146:150] == struct.pack(">i", 6 * 3600)
    assert b"01-01-1980 06:00:00" in bytes(s.IBBSEquityBidReply(action_time=time))


def test_bits_and_repeated_groups():
    assert bytes(s.NNFSignOnConfirmation(broker_eligibility="spot_market"))[214:] == b"\x20\0"
    data = bytes(s.NNFSchemeStatusChange(number_of_records=2, token_1=101, token_2=102))
    assert struct.unpack_from(">HH8xH", data, 38) == (2, 101, 102)


def test_an_inner_message_has_a_header_of_its_own_and_no_frame():
    frame = bytes(s.NNF() / s.NNFLocalDatabaseRecord() / s.NNFCategoryMaster(category_code="EQUTY"))
    assert struct.unpack_from(">H28xH26xH8xH26xH5s", frame) == (132, 7304, 110, 7309, 72, b"EQUTY")


def test_each_frame_of_a_segment_covers_only_itself():
    first, second = (s.NNF(sequence=n) / s.NNFSignOffRequest() for n in (1, 2))
    assert bytes(first / second) == bytes(first) + bytes(second)
    assert bytes((first / b"xy") / second)[:2] == struct.pack(">H", 62)


def test_lines():
    logon = s.IMLLogonRequest(login_id="DEMOUSER1", member_id="77301", password="peepal42", starmf_id="S1")
    assert bytes(s.IML() / logon) == b"1130%-25s%-10s%-16s%-30s\n" % (
        b"DEMOUSER1",
        b"77301",
        b"peepal42",
        b"S1",
    )
    assert bytes(s.IBBS(ending="\r\n") / s.IBBSHeartbeatRequest()) == b"1905HBRQ\r\n"
    assert (
        bytes(s.IBBSLogoffReply(error_code=0, current_date=dt.date(2021, 3, 2)))[:18] == b"70010  02 MAR 2021"
    )
    assert [len(layer()) for layer in (s.IMLOrderEntry, s.IMLOrderEntry_969)] == [939, 969]


@pytest.mark.parametrize(
    ("prefix", "header", "rule"),
    [
        ({"checksum": bytes(16)}, {}, "nnf.checksum"),
        ({"sequence": 9}, {}, "nnf.sequence"),
        ({"length": 38}, {}, "nnf.length"),
        ({}, {"code": 9999}, "message.unknown"),
        ({}, {"message_length": 40}, "field.message-length"),
    ],
)
def test_a_forged_value_goes_out_and_is_read_back(prefix, header, rule):
    frame = bytes(s.NNF(**{"sequence": 5, **prefix}) / s.NNFSignOffRequest(**header))
    assert Analysed(Talk(NNF).log_on().send(CLIENT, frame)).error.rule.name == rule
    assert all(getattr(s.NNF(frame), name) == value for name, value in prefix.items())


def test_a_forged_width_is_counted_in_the_lengths():
    frame = bytes(s.NNF() / s.NNFSignOnRequest(password=RawVal(b"short")))
    assert struct.unpack_from(">H56xH", frame) == (218, 196)
    assert bytes(s.NNF() / Raw(b"abc"))[:22] == struct.pack(">HI", 25, 1) + hashlib.md5(b"abc").digest()


def test_a_dissected_frame_keeps_its_checksum_until_that_is_deleted():
    frame = s.NNF(Talk(NNF).message(2002))
    frame.amount = 7500
    assert bytes(frame)[6:22] == Talk(NNF).message(2002)[6:22]
    del frame.checksum
    assert bytes(frame) == Talk(NNF).message(2002, amount=7500)


def test_lists_and_fuzzing_give_sound_frames():
    frames = [s.NNF(bytes(each)) for each in s.NNF(sequence=(1, 2)) / s.NNFOrderEntry(amount=[5, 6.5])]
    assert sorted((f.sequence, f.amount) for f in frames) == [(1, 5), (1, 6.5), (2, 5), (2, 6.5)]
    fuzzed = bytes(s.NNF() / fuzz(s.NNFOrderEntry()))
    assert fuzzed[6:22] == hashlib.md5(fuzzed[22:]).digest()
    assert s.NNFOrderEntry in s.NNF(fuzzed)
    assert fuzzed != bytes(s.NNF() / s.NNFOrderEntry())
    assert s.IBBSEquityBid in s.IBBS(bytes(s.IBBS() / fuzz(s.IBBSEquityBid())))


@pytest.mark.parametrize(
    ("values", "complaint"),
    [
        ({"symbol": "ELEVENBYTES"}, "symbol: 11 bytes do not fit in 10"),
        ({"trader_id": 70000}, "trader_id: 70000 does not fit in 2 bytes"),
        ({"amount": "plenty"}, "amount: 'plenty' is no decimal value"),
        ({"amount": {}}, "amount: a dict is no decimal value"),
    ],
)
def test_a_value_that_cannot_be_sent_is_refused_at_once(values, complaint):
    with pytest.raises(ValueError, match=complaint):
        s.NNFOrderEntry(**values)
