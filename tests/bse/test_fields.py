import pytest

from exwire._protocols.ibbs import IBBS
from exwire._protocols.iml import IML
from exwire._synthetic.talk import Talk
from kinds import ASBA, BANK, IBBS_CDSL, IML_REDEMPTION, PAPER, RIGHTS
from support import Analysed

SELL = IML_REDEMPTION
# fmt: off
#: Code, a conforming kind, the change that spoils it, and the rule.
IML_CASES = [
    (1130, {}, {"password": "ab12"}, "field.password"),
    (1130, {"new_password": "banyan77"}, {"new_password": "peepal42"}, "field.password"),
    (1130, {}, {"password": "peep@l42"}, "field.doubtful"),
    (1905, {}, {"tag": "HBRP"}, "field.value"),
    (2130, {}, {"dealer_id": "D1"}, "field.format"),
    (1000, {}, {"client_code": ""}, "field.missing"),
    (1000, {}, {"client_code": "INV001\0\0\0\0"}, "field.padding"),
    (1000, {}, {"remarks": b"CAF\xc9"}, "field.ascii"),
    (1000, {"remarks": "a ~#~ b"}, {"remarks": "a\tb"}, "field.unprintable"),
    (1000, {}, {"scheme_token": "A1"}, "field.format"),
    (1000, {"buy_sell": "p"}, {"buy_sell": "B"}, "field.value"),
    (1000, {}, {"amount": "5000.00"}, "field.format"),
    (1000, {}, {"amount": 0}, "field.missing"),
    (1000, {}, {"units": 1}, "field.unexpected"),
    (1000, {}, {"original_amount": 1}, "field.unexpected"),
    (1000, {}, {"dpc": "N"}, "field.value"),
    (1000, {"order_number": "0000"}, {"order_number": "7"}, "field.unexpected"),
    (1000, {}, {"last_modified_date": "30 FEB 2021"}, "field.date"),
    (1000, {}, {"last_modified_date": "12/03/2021"}, "field.date"),
    (1000, {}, {"last_modified_time": "10:61:00"}, "field.date"),
    (1000, {}, {"mobile": "90000"}, "field.mobile"),
    (1000, {}, {"mobile": "1000004711"}, "field.doubtful"),
    (1000, {}, {"email": "meera"}, "field.format"),
    (1000, {}, {"folio_number": "F1"}, "field.unexpected"),
    (1000, {"purchase_type": "ADDITIONAL", "folio_number": "F1"}, {"folio_number": ""}, "field.missing"),
    (1000, SELL, {"folio_number": "F1/2"}, "field.doubtful"),
    (1000, SELL, {"folio_number": "F#1"}, "field.format"),
    (1000, SELL, {"purchase_type": "ADDITIONAL"}, "field.value"),
    (1000, SELL, {"bank_account": ""}, "field.missing"),
    (1000, SELL, {"mobile": ""}, "field.missing"),
    (1000, SELL, {"all_units": ""}, "field.missing"),
    (1000, SELL, {"amount": 0}, "field.missing"),
    (1000, SELL, {"units": 1}, "field.conflict"),
    (1000, {**SELL, "all_units": "Y", "amount": 0}, {"amount": 1}, "field.conflict"),
    (2000, {}, {"order_number": "0"}, "field.missing"),
    (3000, {"scheme_code": "", "buy_sell": "", "amount": None, "last_modified_date": None},
     {"order_number": ""}, "field.missing"),
    (6001, {"depository": "P", "folio_number": "F1"}, {"folio_number": ""}, "field.missing"),
    (6001, {"amount": 0, "units": "1.5"}, {"amount": 5}, "field.conflict"),
    (6001, {}, {"email": ""}, "field.missing"),
    (5001, {}, {"redemption_date": "31/04/2021"}, "field.date"),
    (5001, {"all_units": "Y", "redemption_amount": "0.00"}, {"redemption_amount": 5}, "field.conflict"),
    (7001, {}, {"depository": "P"}, "field.value"),
    (7001, {"frequency": "Semi-Annually"}, {"frequency": "HOURLY"}, "field.value"),
    (7001, {"start_date": "12/5/2015"}, {"start_date": "2015-05-12"}, "field.date"),
    (7006, {}, {"registration_number": "0"}, "field.missing"),
    (8001, {}, {"xsip_mandate_id": ""}, "field.missing"),
    (9001, {}, {"amount": 0}, "field.missing"),
    (9010, {}, {"transaction_mode": "D"}, "field.doubtful"),
    (1131, {}, {"trade_date": "12 XYZ 2021"}, "field.date"),
    (4131, {}, {"buy_sell": "B"}, "field.value"),
]
IBBS_CASES = [
    (6000, {"new_password": "teak#77y"}, {"new_password": "teak77yy"}, "field.password"),
    (6000, {}, {"password": "123456"}, "field.doubtful"),
    (6002, {}, {"pan": "AAAPE12345"}, "field.pan"),
    (6002, {}, {"quantity": "1.5"}, "field.format"),
    (6002, {"rate": "72.50"}, {"rate": "7,2"}, "field.format"),
    (6002, {}, {"depository": "XSDL"}, "field.value"),
    (6002, {}, {"dp_id": "0"}, "field.format"),
    (6002, {}, {"client_id": "1200000000004711"}, "field.format"),
    (6002, IBBS_CDSL, {"dp_id": "IN399901"}, "field.unexpected"),
    (6002, IBBS_CDSL, {"client_id": "20004711"}, "field.format"),
    (6002, {}, {"bank_code": "240"}, "field.value"),
    (6002, {}, {"location": "MUM"}, "field.value"),
    (6002, {}, {"bank_reference": ""}, "field.missing"),
    (6002, ASBA, {"location": "NASBAL"}, "field.value"),
    (6002, BANK, {"ifsc": ""}, "field.missing"),
    (6002, BANK, {"ifsc": "DEMO1000001"}, "field.ifsc"),
    (6002, BANK, {"bank_code": "240"}, "field.value"),
    (6002, RIGHTS, {"cut_off": "1"}, "field.value"),
    (6002, RIGHTS, {"location": "NASBAL"}, "field.value"),
    (6002, {}, {"action": "M"}, "field.value"),
    (6002, {}, {"bid_id": "7"}, "field.unexpected"),
    (6003, {}, {"bid_id": ""}, "field.missing"),
    (6004, {}, {"action": "N"}, "field.value"),
    (6009, {}, {"cut_off": "1"}, "field.value"),
    (6009, PAPER, {"applicant_name": ""}, "field.missing"),
    (6009, PAPER, {"depository": "NSDL", "dp_id": "IN399901"}, "field.unexpected"),
    (6009, ASBA, PAPER, "field.value"),
    (6015, {}, {"margin": "3"}, "field.value"),
    (6015, {}, {"asba": "0"}, "field.value"),
    (6007, {}, {"last_time": "9 AM"}, "field.date"),
    (7002, {}, {"action_time": "2021-03-12 10:00:00"}, "field.date"),
    (7712, {}, {"asba_window": "0"}, "field.value"),
]
# fmt: on
CASES = [(IML, *case) for case in IML_CASES] + [(IBBS, *case) for case in IBBS_CASES]


@pytest.mark.parametrize(
    ("protocol", "code", "kind", "change", "rule"), CASES, ids=[f"{c[0].name} {c[1]} {c[3]}" for c in CASES]
)
def test_one_mistake_is_one_finding_on_its_field(protocol, code, kind, change, rule):
    assert Analysed(Talk(protocol).log_on().say(code, **kind)).findings == []
    (finding,) = Analysed(Talk(protocol).log_on().say(code, **{**kind, **change})).findings
    field = protocol[code][next(iter(change))]
    assert (finding.rule.name, finding.blame) == (rule, protocol[code].sender)
    assert (finding.field, finding.offset, finding.length) == (field.name, field.offset, field.size)


def test_a_reply_that_echoes_a_bad_value_is_no_second_fault():
    talk = Talk(IML).log_on().say(1000, amount="5.5").say(1001, amount="5.5")
    assert Analysed(talk).rules == ["field.format"]
