"""Sizes and offsets as the document prints them, which leave out the 22-byte prefix."""

import hashlib
import struct

import pytest

from exwire._description.layout import EXCHANGE
from exwire._protocols.nnf import ERROR_RESPONSE, NNF
from exwire._protocols.nnf.frames import framed, wrapped
from exwire._snapshots import message_json, message_record
from exwire._synthetic.talk import Talk
from support import Analysed

# fmt: off
SIZES = {
    38: (1600, 2320, 2321, 6541, 7011, 7031), 40: (15000, 7307, 7308, 1764), 42: (1765,), 46: (7000,),
    72: (7309, 2082, 2083), 76: (7021, 7304), 84: (1601, 7206, 7321), 98: (7300, 2084), 104: (1762,),
    106: (7209,), 216: (2300, 2301), 285: (5295,), 295: (6501, 6511, 6521), 412: (7305,), 470: (7320, 7210),
    1032: (1763,), 1052: (2002, 2003, 2040, 2041, 2042, 2070, 2071, 2072, 2073, 2074, 2075, 2231),
}
OFFSETS = {
    1600: {"log_time": 2, "alpha_char": 6, "code": 8, "error_code": 10, "timestamp_1": 20,
    "message_length": 36},
    2300: {"user_id": 38, "password": 40, "new_password": 65, "trader_name": 90, "broker_id": 120,
           "branch_id": 126, "version_number": 128, "colour": 137, "user_type": 188, "sequence_number": 190,
           "workstation_number": 198, "broker_status": 212, "broker_eligibility": 214},
    2301: {"end_time": 132, "user_type": 188, "broker_status": 212},
    1601: {"market_status": 42, "terminal_idle_time": 66, "inquiry_timer": 82},
    7300: {"last_update_sip_time": 46, "market_status": 56},
    7309: {"category_code": 38, "category_name": 43, "local_update_time": 68},
    7209: {"token": 38, "sip_frequency": 52, "sip_periods": 54, "sip_months": 69, "sip_days": 71,
           "sip_frequency_multiple": 76, "sip_minimum_amount": 78, "sip_maximum_amount": 82,
           "sip_amount_multiple": 90, "sip_minimum_total": 92, "frequency_eligibility": 104},
    1762: {"sip_registration_number": 50, "user_type": 66, "trader_id": 68, "broker_id": 72,
    "client_code": 77,
           "nnf_user_info": 87},
    1763: {"cancel_flag": 55, "buy_sell": 66, "amount": 70, "depository_settlement": 86, "folio_number": 119,
           "mode_of_holding": 135, "neft_code": 135 + 602, "payout_mechanism": 135 + 625, "branch_id": 896,
           "sip_registration_date": 920, "sip_tranche_number": 926, "sip_last_update": 950,
           "order_number": 962,
           "order_flags": 980, "amc_code": 983, "rt_scheme_code": 1006, "echo_back": 1013,
           "sub_broker_code": 1017},
    2082: {"user_type": 38, "sip_registration_number": 40, "broker_id": 55, "trader_id": 62,
    "nnf_user_info": 64},
    2084: {"broker_id": 65, "sip_cancelled_date": 74, "sip_frequency": 82, "nnf_user_info": 90},
    2002: {"reason_code": 40, "sip_frequency": 46, "symbol": 54, "suspended": 66, "category_code": 67,
           "rt_agent_code": 85, "order_number": 100, "book_type": 118, "amount": 124, "quantity": 132,
           "total_redemption": 140, "last_modified": 146, "order_flags": 150, "depository_id": 153,
           "depository_code": 177, "folio_number": 185, "mode_of_holding": 201, "client_name_1": 201 + 32,
           "pan_1": 201 + 172, "occupation": 201 + 205, "state": 201 + 364, "pin_code": 201 + 367,
           "email": 201 + 397, "echo_back": 201 + 602, "payout_mechanism": 201 + 633,
           "guardian_pan": 201 + 678,
           "nnf_user_info": 976, "trader_id": 986, "sip_registration_number": 1008,
           "sip_tranche_number": 1024,
           "euin": 1028, "bypass_minimum_redemption": 1039, "dpc": 1040},
    5295: {"trader_id": 38, "action_code": 40, "text_length": 44, "text": 46},
    6501: {"broker_id": 40, "action_code": 45, "destination": 52, "text": 56},
    6511: {"market_type": 50, "destination": 52, "text": 56},
    7305: {"max_physical_redemption_quantity": 54, "scheme_depository": 77, "folio_length": 90,
           "spot_eligibility": 100, "security_status": 102, "amc_code": 108, "scheme_name": 116,
           "min_physical_additional_amount": 194, "buy_nav": 202, "rt_agent_code": 210,
           "quantity_decimals": 226,
           "min_physical_fresh_amount": 232, "nav_date": 256, "scheme_flags": 264,
           "min_physical_redemption_quantity": 270, "delete_flag": 280, "max_physical_fresh_amount": 306,
           "min_depository_fresh_amount": 338, "depository_amount_multiple": 378, "sip_eligibility": 386},
    7320: {"number_of_records": 38, "token": 40, "security_status": 46},
}
# fmt: on


def test_every_code_has_the_documents_size():
    assert {each.code: each.size - 22 for each in NNF.layouts} == {
        code: size for size, codes in SIZES.items() for code in codes
    }
    assert (len(NNF.layouts), ERROR_RESPONSE.size - 22) == (46, 178)


@pytest.mark.parametrize("code", OFFSETS)
def test_offsets(code):
    assert {name: NNF[code][name].offset - 22 for name in OFFSETS[code]} == OFFSETS[code]


def test_a_frame_built_by_hand():
    message = struct.pack(">6x2sH26xHH", b"  ", 15000, 40, 100)
    frame = b"\x00\x3e\x00\x00\x00\x01" + hashlib.md5(message).digest() + message
    assert Talk(NNF).message(15000, log_time=None) == frame


def decoded(code, size, *patches):
    """The fields of a message that is zero but for the patches."""
    message = bytearray(struct.pack(">8xH26xH", code, size).ljust(size, b"\0"))
    for offset, data in patches:
        message[offset : offset + len(data)] = data
    found = Analysed(Talk(NNF).send(EXCHANGE, framed(bytes(message), 1)))
    assert found.errors == []
    return message_json(message_record(found.messages[0], reveal=False))["fields"]


def test_bits():
    assert decoded(2301, 216, (214, b"\x20"))["spot_market"] is True
    assert decoded(2073, 1052, (151, b"\x20"))["modified"] is True
    assert decoded(6501, 295, (52, b"\x80"))["trader_workstation"] is True
    scheme = decoded(7305, 412, (100, b"\x80"), (265, b"\x21"))
    assert [name for name, value in scheme.items() if value is True] == [
        "eligible",
        "allow_buy",
        "depository_mandatory",
    ]
    sip = decoded(7209, 106, (54, b"\x80\x10"), (68, b"\x01"), (69, b"\x80\x10"), (71, b"\x80\0\0\x02"))
    assert (sip["sip_periods"], sip["sip_months"], sip["sip_days"]) == ("1,12,120", "1,12", "1,31")


def test_scaled_amounts():
    scheme = decoded(
        7305, 412, (202, (412575).to_bytes(4)), (266, (50000).to_bytes(4)), (270, (12345).to_bytes(4))
    )
    names = ("buy_nav", "min_physical_redemption_amount", "min_physical_redemption_quantity")
    assert [scheme[name] for name in names] == ["41.2575", "500", "123.45"]


def test_a_repeated_group_shows_the_entries_in_use():
    fields = decoded(7320, 470, (38, b"\0\2"), (40, b"\0\7\0\0\0\0\0\2\0\0\0\x09\0\0\0\0\0\3"))
    assert (fields["token"], fields["security_status"]) == ([7, 9], [2, 3])


@pytest.mark.parametrize(("code", "size"), [(5295, 286), (6511, 296)])
def test_an_odd_size_may_have_a_pad_byte(code, size):
    assert decoded(code, size)["code"] == code


def test_any_code_of_178_bytes_with_an_error_is_the_error_response():
    fields = decoded(2073, 178, (10, (16000).to_bytes(2)), (50, b"NOT OPEN"))
    assert (fields["code"], fields["error_message"]) == (2073, "NOT OPEN")


@pytest.mark.parametrize("layout", NNF.layouts, ids=lambda layout: str(layout.code))
def test_every_example_is_read_back_with_no_fault_of_its_own(layout):
    found = Analysed(Talk(NNF).log_on().say(layout))
    assert found.errors == []
    assert (found.messages[-1].code, found.messages[-1].trusted) == (layout.code, None)


@pytest.mark.parametrize(
    "inner", [NNF[2073], NNF[2231], NNF[2301], NNF[6511], NNF[7305], ERROR_RESPONSE], ids=str
)
def test_a_replayed_message_is_one_message_and_is_not_judged(inner):
    found = Analysed(Talk(NNF).log_on().say(wrapped(NNF[7021], inner), inner_alpha_char="zz"))
    assert (found.rules, len(found.messages), found.session.outcome) == ([], 12, "clean")
    assert found.messages[-1].layout.name == f"Replayed message: {inner.name}"


def test_an_inner_message_may_be_followed_by_the_rest_of_its_buffer():
    assert Analysed(Talk(NNF).log_on().say(wrapped(NNF[7304], NNF[7309], 876))).rules == []
