import struct

import pytest

from exwire._protocols.nnf import NNF
from exwire._synthetic.talk import Talk
from kinds import (
    ADDITIONAL,
    BY_AMOUNT,
    BY_UNITS,
    CDSL,
    DEMAT_REDEMPTION,
    EVERYTHING,
    FRESH,
    GUARDIAN,
    JOINT,
    MINOR,
    REGISTERED,
    SIP,
)  # fmt: skip
from support import Analysed

# fmt: off
#: Code, a conforming kind, the change that spoils it, and the rule and error code it earns.
CASES = [
    (2002, {}, {"message_length": 1074}, "field.message-length", 16424),
    (2002, {}, {"alpha_char": "XX"}, "field.alpha-char", 16420),
    (1600, {}, {"alpha_char": "DE"}, "field.alpha-char", None),
    (2002, {}, {"log_time": 1}, "field.unexpected", None),
    (2002, {}, {"error_code": 1}, "field.unexpected", None),
    (2002, {}, {"timestamp_1": 1}, "field.unexpected", None),
    (2002, {}, {"header_user_id": 9}, "field.reserved", None),
    (1600, {}, {"header_user_id": 9}, "field.reserved", None),
    (2002, {}, {"reserved_1": b"x"}, "field.reserved", None),
    (2002, {}, {"order_flags": 0x0100}, "field.reserved", None),
    (2002, {}, {"client_name_1": "Meera"}, "field.case", None),
    (2002, {}, {"client_name_1": b"MEERA\0OLD"}, "field.padding", None),
    (2002, {}, {"client_name_1": "MEERA".ljust(70, "\0")}, "field.padding", None),
    (2002, {}, {"client_name_1": "MEERA\x1b[2J"}, "field.unprintable", None),
    (2002, {}, {"symbol": ""}, "field.missing", 16012),
    (2002, {}, {"category_code": ""}, "field.missing", 16455),
    (2002, {}, {"amc_code": ""}, "field.missing", 16453),
    (2002, {}, {"amc_scheme_code": ""}, "field.missing", 16327),
    (2002, {}, {"rt_agent_code": ""}, "field.missing", 16454),
    (2002, {}, {"rt_scheme_code": ""}, "field.missing", 16328),
    (2002, {}, {"book_type": 1}, "field.value", 16422),
    (2002, {}, {"buy_sell": 3}, "field.value", 16413),
    (2002, {}, {"purchase_type": 0}, "field.value", 16470),
    (2002, DEMAT_REDEMPTION, {"purchase_type": 1}, "field.value", 16470),
    (2002, {}, {"order_number": 5}, "field.unexpected", None),
    (2002, {}, {"suspended": "C"}, "field.value", None),
    (2002, {}, {"dpc": "N"}, "field.value", None),
    (2002, {}, {"amount": 0}, "field.missing", 16459),
    (2002, {}, {"amount": 5000.5}, "field.range", None),
    (2002, {}, {"amount": -5}, "field.range", None),
    (2002, {}, {"amount": "nan"}, "field.range", None),
    (2002, {"amount": 10**9 - 1}, {"amount": 10**9}, "field.range", None),
    (2002, {}, {"quantity": 1}, "field.unexpected", None),
    (2002, {}, {"total_redemption": "Y"}, "field.value", 16469),
    (2002, DEMAT_REDEMPTION, {"total_redemption": "Y"}, "field.value", 16469),
    (2002, DEMAT_REDEMPTION, {"quantity": 0}, "field.missing", 16462),
    (2002, DEMAT_REDEMPTION, {"amount": 5}, "field.unexpected", None),
    (2002, BY_AMOUNT, {"quantity": 5}, "field.conflict", 16471),
    (2002, BY_AMOUNT, {"amount": 0}, "field.missing", None),
    (2002, EVERYTHING, {"amount": 5}, "field.conflict", 16473),
    (2002, {"series": "DP", "dividend_mechanism": "P"}, {"dividend_mechanism": "R"}, "field.value", None),
    (2002, {}, {"dividend_mechanism": "P"}, "field.unexpected", None),
    (2002, {}, {"depository_settlement": ""}, "field.value", None),
    (2002, {}, {"depository_id": ""}, "field.missing", 16460),
    (2002, {}, {"depository_code": ""}, "field.missing", 16460),
    (2002, {}, {"depository_client_id": "1200000000004711"}, "field.format", None),
    (2002, CDSL, {"depository_client_id": "20004711"}, "field.format", None),
    (2002, CDSL, {"depository_id": "IN399901"}, "field.unexpected", None),
    (2002, {}, {"folio_number": "F1"}, "field.unexpected", None),
    (2002, FRESH, {"folio_number": "F1"}, "field.unexpected", 16461),
    (2002, ADDITIONAL, {"folio_number": ""}, "field.missing", 16461),
    (2002, BY_UNITS, {"folio_number": ""}, "field.missing", 16461),
    (2002, FRESH, {"depository_id": "IN399901", "depository_code": "NSDL"}, "field.unexpected", None),
    (2002, ADDITIONAL, {"address_1": "1 ROAD", "city": "PANAJI", "pin_code": 403001}, "field.unexpected",
     None),
    (2002, FRESH, {"state": "ZZ"}, "field.value", 16464),
    (2002, FRESH, {"neft_code": ""}, "field.missing", 16464),
    (2002, FRESH, {"bank_account_type": "NE"}, "field.value", 16464),
    (2002, {}, {"pan_1": "AAAP12345Z"}, "field.pan", 16464),
    (2002, {}, {"kyc_compliant_1": "N"}, "field.value", 16464),
    (2002, {}, {"occupation": 9}, "field.value", 16464),
    (2002, JOINT, {"client_name_2": "", "pan_2": ""}, "field.missing", 16464),
    (2002, JOINT, {"client_code_2": "B"}, "field.unexpected", 16464),
    (2002, {**FRESH, **JOINT, "client_code_2": "B"}, {"client_code_2": "INV001"}, "field.conflict", 16464),
    (2002, {}, {"client_name_2": "RAVI"}, "field.doubtful", 16464),
    (2002, MINOR, {"date_of_birth": ""}, "field.missing", 16464),
    (2002, GUARDIAN, {"guardian_pan": ""}, "field.missing", 16464),
    (2002, {"tax_status": 4, "gender": ""}, {"gender": "M"}, "field.unexpected", 16464),
    (2002, {}, {"nnf_user_info": 560001003007101}, "field.format", None),
    (2002, {}, {"sip_frequency": 2, "sip_period": 12}, "field.unexpected", None),
    (2002, SIP, {"sip_flag": "N"}, "field.value", None),
    (2002, SIP, {"sip_frequency": 6}, "field.value", 16528),
    (2002, SIP, {"sip_period": 121}, "field.value", 16526),
    (2002, {**SIP, "sip_frequency": 1}, {"sip_day": 6}, "field.value", 16529),
    (2002, {**SIP, "sip_frequency": 3, "sip_month": 1}, {"sip_month": 4}, "field.value", 16527),
    (2002, SIP, {"sip_tranche_number": 1}, "field.unexpected", 16534),
    (2040, {}, {"order_number": 0}, "field.missing", 16060),
    (2040, {**SIP, **REGISTERED}, {"sip_registration_number": ""}, "field.format", 16522),
    (2070, {"client_name_1": "", "amount": 0, "amc_code": ""}, {"order_number": 0}, "field.missing", 16060),
    (2070, {**SIP, **REGISTERED, "sip_indicator": "T", "sip_tranche_number": 2}, {"sip_tranche_number": 1},
     "field.value", None),
    (2082, {}, {"sip_registration_number": "42"}, "field.format", 16522),
    (1762, {"symbol": "", "series": "", "header_user_id": 4711}, {"trader_id": 0}, "field.missing", None),
    (2300, {}, {"password": ""}, "field.missing", None),
    (2300, {}, {"trader_name": "ME"}, "field.unexpected", None),
    (2300, {}, {"user_type": 4}, "field.value", None),
    (2300, {}, {"workstation_number": "5550100"}, "field.format", None),
    *((2300, {"new_password": "Winter&Sun21"}, {"new_password": password}, "field.password", None)
      for password in ("Winter&Sun2", "winter&sun21", "WINTER&SUN21", "Winter&Sunny", "Winter!Sun21",
      "Monsoon#Rain42")),
    (1601, {}, {"market_status": 9}, "field.value", None),
    (7320, {}, {"number_of_records": 44}, "field.value", None),
    (7304, {}, {"message_length": 72}, "field.message-length", None),
]
# fmt: on


def findings(code, values, **options):
    return Analysed(Talk(NNF).log_on().say(code, **values), **options).findings


@pytest.mark.parametrize(
    ("code", "kind", "change", "rule", "predicts"), CASES, ids=[f"{c[0]} {c[2]}" for c in CASES]
)
def test_one_mistake_is_one_finding_on_its_field(code, kind, change, rule, predicts):
    assert findings(code, kind) == []
    (finding,) = findings(code, {**kind, **change})
    field = NNF[code][next(iter(change))]
    assert (finding.rule.name, finding.predicts, finding.blame) == (rule, predicts, NNF[code].sender)
    assert (finding.field, finding.offset, finding.length) == (field.name, field.offset, field.size)


def test_a_finding_says_what_was_found_what_is_expected_and_when():
    (finding,) = findings(2002, {**DEMAT_REDEMPTION, "purchase_type": 2})
    assert finding.text == "purchase_type is 2 (additional), but must be 0 (none) in a redemption."


@pytest.mark.parametrize(
    ("unit", "amount", "faults"),
    [
        ("rupees", 10**7, 1),
        ("rupees", 10**7 - 1, 0),
        ("paise", 10**7, 0),
        ("paise", 150, 1),
        ("either", 150, 0),
    ],
)
def test_the_unit_of_an_amount_can_be_set(unit, amount, faults):
    assert len(findings(2002, {"amount": amount}, settings={"nnf.amount-unit": unit})) == faults


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"book_type": b"\6\0"}, "little-endian"),
        ({"amount": struct.pack("<d", 5000)}, "little-endian"),
        ({"nnf_user_info": struct.pack("<d", 560001003007100)}, "little-endian"),
        ({"book_type": 1}, None),
        ({"amount": 2 * 10**9}, None),
        ({"amount": -5000}, None),
    ],
)
def test_a_number_that_is_right_when_reversed_says_so(change, cause):
    (finding,) = findings(2002, change)
    assert finding.cause == cause


def test_a_reply_that_echoes_a_bad_value_is_no_second_fault():
    found = Analysed(Talk(NNF).log_on().say(2002, book_type=1).say(2231, book_type=1, error_code=16422))
    assert found.rules == ["field.value", "session.rejected"]


def test_findings_past_the_hundredth_are_counted_and_not_listed():
    talk = Talk(NNF).log_on().say(15000)
    for _ in range(130):
        talk.say(2002, book_type=1).say(2073)
    found = Analysed(talk)
    assert (len(found.findings), found.session.count("error")) == (100, 130)
    assert found.verdict.startswith(
        "The client made one mistake 130 times, first in message 13 (order entry)"
    )
