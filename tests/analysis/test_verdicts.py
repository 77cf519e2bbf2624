import pytest

from exwire import _limits
from exwire._analysis.engine import Engine
from exwire._analysis.verdict import verdict
from exwire._description.layout import CLIENT, EXCHANGE
from exwire._options import make_options
from exwire._protocols.nnf import ERROR_RESPONSE, NNF
from exwire._synthetic.talk import Talk
from exwire._synthetic.wire import MEMBER, MORNING, Wire
from support import Analysed, as_packets


def on():
    return Talk(NNF).log_on()


VERDICTS = [
    (
        lambda: on().log_off(),
        "clean",
        "No error in 13 messages. The client logged off and closed the connection.",
    ),
    (
        lambda: on().say(2320).reset(),
        "clean",
        "No error in 12 messages. The client logged off and the exchange reset the connection.",
    ),
    (
        lambda: on().wait(3).reset(CLIENT),
        "clean",
        "No error in 11 messages. The client reset the connection 3 s after message 11 "
        "(message download trailer).",
    ),
    (
        lambda: on().wait(600).close(EXCHANGE),
        "dropped",
        "The exchange closed the connection 10 min after message 11 (message download "
        "trailer), with no logoff. "
        "No message before that broke a rule that exwire can see.",
    ),
    (
        lambda: on().say(2002, checksum=bytes(16)).say(2002).wait(0.001).reset(),
        "dropped",
        "The exchange reset the connection 2 ms after message 12 (order entry), whose MD5 was left as zeros.",
    ),
    (
        lambda: on().say(2002, book_type=1).say(2073).say(6541).reset(),
        "dropped",
        "The exchange reset the connection 500 µs after message 14 (circuit check), with no logoff. "
        "The client broke a rule in message 12 (order entry): book_type is 1, but must be 6 (spot).",
    ),
    (
        lambda: on().say(2002, book_type=1).say(2231, error_code=16422).reset(),
        "rejected",
        "The exchange refused message 12 (order entry) with code 16422 (the book is not spot). "
        "In that request, book_type is 1, but must be 6 (spot).",
    ),
    (
        lambda: on().say(6541, sequence=20).say(2002, book_type=1),
        "violations",
        "Of 2 errors, the first is the exchange's, in message 12 (circuit check), whose "
        "sequence number skips ahead.",
    ),
]


@pytest.mark.parametrize(("script", "outcome", "words"), VERDICTS)
def test_verdict(script, outcome, words):
    found = Analysed(script())
    assert (found.session.outcome, found.verdict) == (outcome, words)


def test_a_disconnect_with_no_known_cause_blames_nobody():
    (finding,) = Analysed(on().close(EXCHANGE)).findings
    assert (finding.rule.name, finding.blame) == ("session.dropped", None)


def test_closing_after_a_refused_logon_is_no_second_finding():
    assert Analysed(Talk(NNF).say(15000).say(2300).say(ERROR_RESPONSE).close(EXCHANGE)).rules == [
        "session.rejected"
    ]


@pytest.mark.parametrize(
    ("ending", "blames"),
    [
        (lambda talk: talk, []),
        (lambda talk: talk.wait(60).say(2073), []),
        (lambda talk: talk.wait(60).say(6541), ["exchange"]),
        (lambda talk: talk.wait(60).close(), ["exchange"]),
        (lambda talk: talk.close(), [None]),
    ],
)
def test_an_unanswered_request(ending, blames):
    found = Analysed(ending(on().say(2002)))
    assert [(f.rule.name, f.message.number, f.blame) for f in found.findings] == [
        ("session.unanswered", 12, blame) for blame in blames
    ]


def test_silence_on_a_connection_that_may_have_left_the_capture_blames_nobody():
    other = Talk(NNF, Wire(MEMBER._replace(port=5), time=MORNING + 10**11)).log_on()
    assert [(f.rule.name, f.blame) for f in Analysed(on().say(2002), other).findings] == [
        ("session.unanswered", None)
    ]


def test_an_unanswered_request_shows_on_a_quiet_live_link():
    engine, talk = Engine(make_options(), messages=False), on().say(2002)
    engine.feed(as_packets(talk))
    assert engine.tick(talk.wire.time + 9 * 10**9) == []
    assert [finding.rule.name for finding in engine.tick(talk.wire.time + 10**10)] == ["session.unanswered"]


def attempt(number, **sign_on):
    wire = Wire(MEMBER._replace(port=41000 + number), time=MORNING + number * 5 * 10**9)
    talk = Talk(NNF, wire).say(15000).say(2300, **sign_on)
    return talk.reset() if sign_on else talk.say(2301).log_off()


def test_a_reconnect_loop_is_one_story_until_the_fault_changes():
    zeros = {"checksum": bytes(16)}
    tries = [zeros, zeros, zeros, {"sequence": 0}, {}, {"sequence": 0}]
    sessions = Analysed(*(attempt(number, **fault) for number, fault in enumerate(tries))).sessions
    assert [each.same_as and each.same_as.id for each in sessions] == [None, 1, 1, None, None, None]
    assert verdict(sessions[2]).endswith("left as zeros. This is attempt 3 in a row with the same fault.")


def test_an_ignored_rule_does_not_decide_the_outcome():
    found = Analysed(on().say(2002, book_type=1).say(2073), ignore=["field"])
    assert (found.rules, found.session.outcome) == ([], "clean")


def test_what_a_session_remembers_is_bounded(monkeypatch):
    monkeypatch.setattr(_limits, "PENDING_REQUESTS", 10)
    monkeypatch.setattr(_limits, "OPEN_ORDERS", 10)
    talk = on()
    for number in range(1, 41):
        talk.say(2002, echo_back=b"%d" % number).say(2073, echo_back=b"none", order_number=number)
    found = Analysed(
        talk.say(2070, order_number=1, last_modified=1).say(2070, order_number=40, last_modified=1).close()
    )
    assert found.error.message.value("order_number") == 40
    assert found.rules.count("session.unanswered") <= 10


@pytest.mark.parametrize(
    ("second", "opening"),
    [(1600, "The client made one mistake twice, first in"), (1601, "Of 2 errors, the first is the client's")],
)
def test_one_party_is_not_charged_with_the_others_mistakes(second, opening):
    talk = on().say(1600, checksum=bytes(16)).say(second, checksum=bytes(16))
    assert Analysed(talk).verdict.startswith(opening)


def test_a_refusal_for_a_fault_of_the_whole_request():
    talk = Talk(NNF).say(15000).say(2002).say(2231, error_code=16418)
    assert Analysed(talk).verdict.endswith(". That request was sent before a successful logon.")


def test_a_reversed_number_is_named_as_such():
    assert "must be 6 (spot); its bytes are reversed." in Analysed(on().say(2002, book_type=b"\6\0")).verdict
