import datetime as dt

import pytest

from exwire._description.layout import EXCHANGE
from exwire._protocols.nnf import ERROR_RESPONSE, NNF
from exwire._protocols.nnf.frames import wrapped
from exwire._synthetic.examples import NOW, ORDER_NUMBER
from exwire._synthetic.talk import Talk
from kinds import ADDITIONAL, BY_AMOUNT, BY_UNITS, CDSL, DEMAT_REDEMPTION, FRESH, REGISTERED, SIP
from support import Analysed

MINUTE = dt.timedelta(minutes=1)


def signed_on(**confirmation):
    return Talk(NNF).say(15000).say(2300).say(2301, **confirmation)


def test_invitations_add_up_and_an_overrun_is_one_finding():
    talk = (
        Talk(NNF).say(15000, invitation_count=1).say(15000, invitation_count=1).say(2300).say(2301).say(1600)
    )
    assert Analysed(talk).rules == []
    found = Analysed(talk.say(1600).say(1600).wait(2).say(15000, invitation_count=1).say(1600))
    assert (found.rules, found.error.message.number) == (["nnf.invitation"], 6)
    assert found.session.stalled == 2_001_500_000


def test_a_sign_on_before_the_first_invitation():
    assert Analysed(Talk(NNF).say(2300).say(15000).say(2301)).rules == ["nnf.invitation"]


@pytest.mark.parametrize(
    ("talk", "words"),
    [
        (lambda: Talk(NNF).say(15000), "before a successful logon"),
        (lambda: Talk(NNF).say(15000).say(2300), "before a successful logon"),
        (lambda: Talk(NNF).say(15000).say(2300).say(ERROR_RESPONSE), "before a successful logon"),
        (lambda: Talk(NNF).log_on().say(2320), "after the client logged off"),
    ],
)
def test_requests_outside_the_logon_are_one_finding(talk, words):
    error = Analysed(talk().say(2002).say(2002)).error
    assert error.rule.name == "session.order"
    assert words in error.text


def test_the_last_sign_off_may_be_confirmed_after_the_next_sign_on():
    assert Analysed(signed_on().say(2321).say(1600).say(1601)).rules == []


@pytest.mark.parametrize(
    ("codes", "warned"),
    [((1600, 1600, 7300, 7300, 7000, 2002), 0), ((2320,), 0), ((2002, 2002), 1), ((1600, 7000, 7300), 1)],
)
def test_download_order(codes, warned):
    talk = signed_on()
    for code in codes:
        talk.say(code)
    assert Analysed(talk).rules == ["session.download-order"] * warned


@pytest.mark.parametrize("change", [{"trader_id": 9}, {"broker_id": "99999"}])
def test_identity(change):
    error = Analysed(Talk(NNF).log_on().say(2002).say(2002, **change)).error
    assert (error.rule.name, error.field, error.message.number) == ("session.identity", *change, 13)


@pytest.mark.parametrize(("user_type", "errors"), [(0, 1), (4, 0), (5, 0)])
def test_a_manager_may_cancel_a_dealers_order(user_type, errors):
    assert len(Analysed(signed_on(user_type=user_type).say(2070, trader_id=9)).errors) == errors


def test_replies_find_their_requests_in_any_order():
    talk = Talk(NNF).log_on()
    for amount in (1000, 2000, 3000):
        talk.say(2002, echo_back=b"", amount=amount)
    talk.say(2073, **SIP, sip_tranche_number=2, echo_back=b"")
    for amount in (3000, 1000, 2000):
        talk.say(2073, echo_back=b"", amount=amount)
    found = Analysed(talk.log_off())
    assert [(m.request and m.request.number, m.latency) for m in found.messages[14:18]] == [
        (None, None),
        (14, 1_000_000),
        (12, 2_500_000),
        (13, 2_500_000),
    ]
    assert found.rules == []


def test_the_error_response_answers_the_request_of_its_code():
    talk = (
        Talk(NNF)
        .log_on()
        .say(1762)
        .say(2002)
        .say(ERROR_RESPONSE, code=2231, error_code=16000, error_message="")
    )
    assert Analysed(talk).verdict == (
        "The exchange refused message 13 (order entry) with code 16000 (the system is not open for trading). "
        "The request broke no rule that exwire can see."
    )


def test_a_fault_that_does_not_account_for_the_code_is_not_blamed_for_it():
    found = Analysed(Talk(NNF).log_on().say(2002, client_name_1="Meera").say(2231, error_code=16500))
    assert found.findings[-1].blame is None
    assert "No fault in the request accounts for that code" in found.verdict


def test_an_unknown_error_code_is_shown_as_its_number_with_the_reason():
    found = Analysed(Talk(NNF).log_on().say(2002).say(2231, error_code=17999, reason_code=9))
    assert "with code 17999 (reason 9 = category)." in found.verdict


def confirmed(**order):
    return Talk(NNF).log_on().say(2073, **order)


@pytest.mark.parametrize(
    ("code", "change", "predicts"),
    [
        (2070, {"last_modified": NOW - MINUTE}, 16343),
        (2070, {"last_modified": None}, 16343),
        (2040, {"last_modified": NOW - MINUTE}, 16346),
        (2040, {"symbol": "OTHER"}, 16346),
        (2040, {"buy_sell": 2, **DEMAT_REDEMPTION}, 16346),
    ],
)
def test_a_stale_change(code, change, predicts):
    assert Analysed(confirmed().say(code)).rules == []
    assert Analysed(confirmed().say(code, **change, order_number=ORDER_NUMBER + 1)).rules == []
    error = Analysed(confirmed().say(code, **change)).error
    assert (error.rule.name, error.field, error.predicts) == (
        "session.stale-order",
        next(iter(change)),
        predicts,
    )


@pytest.mark.parametrize("tranche", [0, 2])
def test_the_wrong_tranche(tranche):
    talk = confirmed(**SIP, **REGISTERED).say(2040, **SIP, **{**REGISTERED, "sip_tranche_number": tranche})
    assert Analysed(talk).error.predicts == 16534


@pytest.mark.parametrize(("reply", "errors"), [({}, 1), ({"error_code": 16500}, 0), (None, 0)])
def test_a_later_time_is_a_fault_only_if_the_exchange_says_so(reply, errors):
    talk = confirmed().say(2070, last_modified=NOW + MINUTE)
    assert len(Analysed(talk.say(2075) if reply is None else talk.say(2072, **reply)).errors) == errors


def test_a_replay_tells_an_orders_state_but_does_not_turn_it_back():
    replay = wrapped(NNF[7021], NNF[2074])
    talk = Talk(NNF).log_on().say(replay, last_modified=NOW + MINUTE).say(replay, last_modified=NOW)
    assert Analysed(talk.say(2070)).rules == ["session.stale-order"]


@pytest.mark.parametrize(("count", "rules"), [(2, []), (3, ["session.count"])])
def test_the_sip_downloads_count(count, rules):
    talk = Talk(NNF).log_on().say(1762).say(1764).say(1763).say(1763).say(1765, number_of_records=count)
    assert Analysed(talk).rules == rules


def test_silence_that_the_document_allows():
    assert Analysed(Talk(NNF).log_on().say(1762).say(1764).say(2320).wait(60).close(EXCHANGE)).rules == []


def with_masters(scheme=(), sip=()):
    talk = Talk(NNF).log_on().say(wrapped(NNF[7304], NNF[7305]), **dict(scheme))
    return talk.say(wrapped(NNF[7304], NNF[7209]), **dict(sip))


# fmt: off
#: Changes to the scheme master, the SIP master and the order; the field at fault and its code.
AGAINST_MASTERS = [
    ({}, {}, {"amc_code": "XYZ"}, "amc_code", 16465),
    ({}, {}, {"category_code": "DEBT"}, "category_code", 16466),
    ({}, {}, {"amc_scheme_code": "X"}, "amc_scheme_code", 16467),
    ({}, {}, {"rt_agent_code": "X"}, "rt_agent_code", 16456),
    ({}, {}, {"rt_scheme_code": "X"}, "rt_scheme_code", 16468),
    ({"security_status": 3}, {}, {}, "symbol", 16330),
    ({"delete_flag": "Y"}, {}, {}, "symbol", 16012),
    ({"eligible": False}, {}, {}, "symbol", 16387),
    ({}, {}, {"amount": 999}, "amount", 16459),
    ({}, {}, {"amount": 500_000_100}, "amount", 16459),
    ({"depository_amount_multiple": 100}, {}, {"amount": 5050}, "amount", 16521),
    ({"physical_amount_multiple": 100}, {}, {**FRESH, "amount": 5050}, "amount", 16519),
    ({"min_physical_additional_amount": 6000}, {}, ADDITIONAL, "amount", 16459),
    ({"max_physical_redemption_amount": 5}, {}, BY_AMOUNT, "amount", 16463),
    ({}, {}, {**BY_AMOUNT, "amount": 499}, "amount", None),
    ({"min_physical_redemption_quantity": 20}, {}, BY_UNITS, "quantity", None),
    ({"max_depository_redemption_quantity": 1}, {}, {**DEMAT_REDEMPTION, "quantity": 101}, "quantity", 16462),
    ({"quantity_decimals": 2}, {}, DEMAT_REDEMPTION, "quantity", 16462),
    ({"folio_length": 4}, {}, ADDITIONAL, "folio_number", 16461),
    ({"allow_depository": False}, {}, {}, "depository_settlement", None),
    ({"allow_depository": False, "depository_mandatory": True}, {}, FRESH, "depository_settlement", None),
    ({"scheme_depository": "N"}, {}, CDSL, "depository_code", None),
    ({"sip_eligibility": "N"}, {}, SIP, "sip_flag", 16518),
    ({}, {"frequency_eligibility": "N"}, SIP, "sip_frequency", 16528),
    ({}, {}, {**SIP, "sip_period": 7}, "sip_period", 16526),
    ({}, {}, {**SIP, "sip_day": 6}, "sip_day", 16529),
    ({}, {"sip_frequency": 3, "sip_months": "1"}, {**SIP, "sip_frequency": 3, "sip_month": 2}, "sip_month",
     16527),
    ({}, {}, {**SIP, "amount": 400}, "amount", 16530),
    ({}, {}, {**SIP, "amount": 20_000_000}, "amount", 16531),
    ({}, {"sip_minimum_total": 100_000}, SIP, "amount", 16532),
]
# fmt: on


@pytest.mark.parametrize(("scheme", "sip", "order", "field", "predicts"), AGAINST_MASTERS)
def test_an_order_against_the_masters(scheme, sip, order, field, predicts):
    error = Analysed(with_masters(scheme, sip).say(2002, **order)).error
    assert (error.rule.name, error.field, error.predicts) == ("session.master", field, predicts)
    assert Analysed(with_masters(scheme, sip).say(2002, **order, symbol="UNLISTED")).rules == []


@pytest.mark.parametrize(
    "order",
    [
        {},
        CDSL,
        FRESH,
        ADDITIONAL,
        BY_AMOUNT,
        DEMAT_REDEMPTION,
        SIP,
        {**BY_AMOUNT, "amount": 5, "bypass_minimum_redemption": "Y"},
    ],
)
def test_orders_within_the_masters(order):
    assert Analysed(with_masters().say(2002, **order)).rules == []


@pytest.mark.parametrize(
    ("unit", "amount", "errors"),
    [("either", 5000, 0), ("paise", 5000, 1), ("either", 6_000_000, 0), ("rupees", 6_000_000, 1)],
)
def test_a_limit_must_be_broken_in_both_units_unless_one_is_set(unit, amount, errors):
    found = Analysed(with_masters().say(2002, amount=amount), settings={"nnf.amount-unit": unit})
    assert len(found.errors) == errors


def test_a_status_change_suspends_a_scheme_and_lifts_it():
    talk = with_masters().say(7320, security_status=[3, 2]).say(2002).say(7320).say(2002)
    assert Analysed(talk).error.message.number == 15


def test_a_frequency_without_a_record_is_a_fault_only_if_the_exchange_says_so():
    talk = with_masters().say(2002, **{**SIP, "sip_frequency": 1})
    assert Analysed(talk).rules == []
    assert Analysed(talk.say(2231, error_code=16528)).rules == ["session.master", "session.rejected"]


def test_a_download_that_did_not_wait_for_the_sign_on_is_one_finding():
    talk = Talk(NNF).say(15000).say(2300).say(1600).say(2301).say(1601).say(7300).say(7307)
    assert Analysed(talk).rules == ["session.order"]


@pytest.mark.parametrize("refusal", [NNF[2231], ERROR_RESPONSE])
def test_of_like_orders_in_flight_the_refused_is_the_one_that_earned_the_code(refusal):
    talk = Talk(NNF).log_on().say(2002).say(2002, book_type=1)
    found = Analysed(talk.say(refusal, code=2231, error_code=16422).say(2073))
    assert [each.request.number for each in found.messages[13:]] == [13, 12]


@pytest.mark.parametrize("code", [4242, 2231])
def test_an_unknown_code_is_paired_with_its_refusal(code):
    talk = Talk(NNF).log_on().say(1600, code=4242).say(ERROR_RESPONSE, code=code, error_code=16003)
    found = Analysed(talk.say(ERROR_RESPONSE, code=code, error_code=16000))
    assert [each.request for each in found.messages[12:]] == [found.error.message, None]
    assert found.session.first_refusal.explanation is found.error
