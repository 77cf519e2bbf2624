import pytest

from exwire._description.layout import CLIENT, EXCHANGE
from exwire._protocols.ibbs import IBBS
from exwire._protocols.iml import IML
from exwire._protocols.nnf import NNF
from exwire._synthetic.talk import Talk
from support import Analysed

LOGON = Talk(IML).message(1130) + b"\n"


@pytest.mark.parametrize("protocol", [IML, IBBS])
@pytest.mark.parametrize("code", [6001, 6002, 6007, 6008, 7001, 7002, 7006, 7007])
def test_a_shared_code_is_told_by_its_width_from_a_late_start(protocol, code):
    found = Analysed(Talk(protocol).say(1905).say(1906).say(code).wire.segments[3:])
    assert (found.rules, found.session.protocol) == (["capture.midstream"], protocol)
    assert str(found.session.client) == "192.0.2.10:40001"


def test_heartbeats_alone_cannot_be_told_apart_unless_the_user_says():
    segments = Talk(IBBS).say(1905).say(1906).wire.segments[3:]
    assert Analysed(segments).rules == ["capture.midstream", "capture.ambiguous"]
    named = Analysed(segments, decode_as={9601: "ibbs"})
    assert (named.rules, named.session.protocol) == (["capture.midstream"], IBBS)


def test_the_first_bid_after_hours_of_heartbeats_decides():
    talk = Talk(IBBS)
    for _ in range(1200):
        talk.say(1905).say(1906).wait(30)
    found = Analysed(talk.say(6002).say(7002).wire.segments[3:])
    assert (found.rules, found.session.protocol) == (["capture.midstream"], IBBS)


def test_a_late_start_inside_a_download_without_codes():
    talk = Talk(IBBS)
    talk.send(EXCHANGE, (talk.message(7007)[4:] + b"~#~") * 60 + b"\n").say(6002).say(7002)
    found = Analysed(talk.wire.segments[4:])
    assert (found.session.protocol, found.messages[-1].code, found.accusations) == (IBBS, 7002, [])


@pytest.mark.parametrize(
    ("protocol", "line", "rule"),
    [
        (IML, LOGON.rstrip() + b"\n", "message.size"),
        (IML, b"1130DEMOUSER177301peepal42SMF77301\n", "message.size"),
        (IML, b"1130|DEMOUSER1|77301|peepal42||SMF77301\r\n", "message.size"),
        (IML, LOGON[:-1], "message.terminator"),
        (IML, b"\xef\xbb\xbf" + LOGON, "message.unknown"),
        (IML, b"1103" + LOGON[4:], "message.unknown"),
        (IBBS, b"0600" + Talk(IBBS).message(6000)[4:] + b"\r\n", "message.unknown"),
        (IBBS, Talk(IBBS).message(6000)[:-3] + b"\n", "message.size"),
        (IML, Talk(IML).message(1000).rstrip() + b"\n", "message.size"),
    ],
)
def test_a_malformed_first_message_with_no_reply(protocol, line, rule):
    found = Analysed(Talk(protocol).send(CLIENT, line).close(EXCHANGE))
    assert (found.session.protocol, found.error.rule.name, found.session.outcome) == (
        protocol,
        rule,
        "dropped",
    )


def test_the_reply_names_the_protocol_of_an_unreadable_first_message():
    found = Analysed(Talk(IML).send(CLIENT, b"\xef\xbb\xbf" + LOGON).say(1132).close(EXCHANGE))
    assert (found.rules, found.session.outcome) == (["message.unknown", "session.rejected"], "rejected")
    assert found.messages[1].request is found.messages[0]
    assert found.verdict.endswith("a UTF-8 byte order mark stands before the transaction code.")


FOREIGN = {
    "HTTP": (
        b"POST /log HTTP/1.1\r\nContent-Length: 86\r\n\r\n" + LOGON,
        b"HTTP/1.1 200 OK\r\n\r\n1905HBRQ\n",
    ),
    "HTTP with frames": (b"GET /x HTTP/1.1\r\n\r\n", b"HTTP/1.1 200 OK\r\n\r\n" + Talk(NNF).message(15000)),
    "Redis": (b"*2\r\n$3\r\nGET\r\n$8\r\n1905HBRQ\r\n", b"$85\r\n" + LOGON),
    "SMTP": (b"EHLO mail.example\r\nDATA\r\n" + LOGON, b"220 mail.example ESMTP\r\n"),
    "FTP": (b"USER 1130\r\n", b"220 ready\r\n1130 files\r\n"),
    "a copied log": (b"", LOGON + Talk(IML).message(1131) + b"\n"),
    "a log with a heading": (b"", b"log of today\n" + LOGON),
    "a table of a logon's width": (b"", b"2021 was a year".ljust(55) + b"\n"),
    "numbers": (b"1000 apples and pears\n", b"6000 jobs done in the night\n"),
}


@pytest.mark.parametrize(("asked", "answered"), FOREIGN.values(), ids=FOREIGN)
def test_other_protocols_are_never_claimed(asked, answered):
    found = Analysed(Talk(IML).send(CLIENT, asked).send(EXCHANGE, answered).close())
    assert (found.sessions, found.findings, found.engine.tcp_connections) == ([], [], 1)


def test_decode_as_claims_anything():
    found = Analysed(Talk(IML).send(CLIENT, b"hello there\n").close(), decode_as={9601: "iml"})
    assert found.rules == ["message.unknown"]
