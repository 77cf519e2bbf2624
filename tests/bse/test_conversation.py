import pytest

from exwire._protocols.ibbs import IBBS
from exwire._protocols.iml import IML
from exwire._synthetic.talk import Talk
from kinds import IML_REDEMPTION
from support import Analysed


@pytest.mark.parametrize(
    ("protocol", "code", "name"),
    [
        (IML, 1000, "session_token"),
        (IML, 5001, "member_id"),
        (IML, 2130, "login_id"),
        (IBBS, 6002, "member_code"),
    ],
)
def test_identity(protocol, code, name):
    assert (
        Analysed(
            Talk(protocol).log_on().say(code, login_id=" demouser1" if protocol is IML else "demobid1")
        ).rules
        == []
    )
    error = Analysed(Talk(protocol).log_on().say(code, **{name: "4242424242"})).error
    assert (error.rule.name, error.field) == ("session.identity", name)


def test_a_heartbeat_needs_no_logon_but_a_bid_does():
    talk = Talk(IBBS).say(1905).say(1906).say(6000).say(7000, error_code=1, text="EXPIRED")
    assert Analysed(talk.say(6002)).rules == ["session.rejected", "session.order"]


def test_a_refused_logoff_leaves_the_client_logged_on():
    assert Analysed(Talk(IML).log_on().say(2130).say(2132).say(1000)).rules == ["session.rejected"]


@pytest.mark.parametrize(
    ("protocol", "codes", "change"),
    [
        (IML, (1001, 2000), {"last_modified_time": "09:59:59"}),
        (IML, (1001, 3000), {"last_modified_date": "11 MAR 2021"}),
        (IML, (1001, 2000), IML_REDEMPTION),
        (IML, (1001, 3000), {"scheme_code": "OTHER"}),
        (IML, (7002, 7006), {"scheme_code": "OTHER"}),
        (IBBS, (7002, 6003), {"symbol": "OTHER"}),
        (IBBS, (7009, 6011), {"application_number": "1"}),
    ],
)
def test_a_stale_change(protocol, codes, change):
    confirmation, request = codes
    assert Analysed(Talk(protocol).log_on().say(confirmation).say(request)).rules == []
    assert Analysed(Talk(protocol).log_on().say(request, **change)).rules == []
    error = Analysed(Talk(protocol).log_on().say(confirmation).say(request, **change)).error
    assert (error.rule.name, error.field) == ("session.stale-order", next(iter(change)))


def test_plans_and_orders_are_numbered_apart():
    assert Analysed(Talk(IML).log_on().say(7002, scheme_code="OTHER").say(3000)).rules == []


def test_a_reply_padded_otherwise_still_finds_its_request():
    talk = Talk(IML).log_on().say(1000, reference="A").say(1000, reference="B")
    found = Analysed(talk.say(1001, reference="B".rjust(30), amount="50000000".zfill(17)))
    assert found.messages[-1].request.number == 4


@pytest.mark.parametrize(
    ("protocol", "codes", "status"), [(IML, (6001, 6002), "reply_code"), (IBBS, (6002, 7002), "error_code")]
)
def test_a_refusal_quotes_the_exchange(protocol, codes, status):
    found = Analysed(Talk(protocol).log_on().say(codes[0]).say(codes[1], **{status: "001"}, text="NO\x1b[2J"))
    assert 'with code 1 ("NO\\x1b[2J"). The request broke no rule' in found.verdict


@pytest.mark.parametrize(("protocol", "codes"), [(IML, (1000, 1001)), (IBBS, (6002, 7002))])
def test_a_short_reply_still_answers_its_request(protocol, codes):
    talk = Talk(protocol).log_on().say(codes[0])
    result = Analysed(talk.send("exchange", talk.message(codes[1])[:60] + b"\n").log_off())
    assert [(each.rule.name, each.blame) for each in result.findings] == [("message.size", "exchange")]
    assert result.error.message.request.code == codes[0]


@pytest.mark.parametrize(
    ("status", "rules"),
    [("-1", ["session.rejected"]), ("E07", ["session.rejected"]), ("000", []), (b"0\0\0", []), ("", [])],
)
def test_any_status_but_zero_is_a_refusal_and_no_fault(status, rules):
    found = Analysed(Talk(IBBS).log_on().say(6002).say(7002, error_code=status))
    assert (found.rules, found.accusations) == (rules, [])
    assert (f'with code "{status}"' in found.verdict) == bool(rules)


@pytest.mark.parametrize("refused_first", [True, False])
def test_like_bids_in_flight_are_told_apart_by_the_faulty_field(refused_first):
    talk = Talk(IBBS).log_on()
    bids = [{}, {"pan": "NOPAN"}] if refused_first else [{"pan": "NOPAN"}, {}]
    for bid in bids:
        talk.say(6002, **bid)
    for bid in reversed(bids):
        talk.say(7002, error_code=len(bid), **bid)
    found = Analysed(talk)
    assert [each.request.number for each in found.messages[4:]] == [4, 3]
    assert found.session.first_refusal.explanation is found.error
