import gzip
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exwire import _limits
from exwire._snapshots import message_record
from exwire._synthetic.wire import Wire
from http_apis import clients as c
from http_apis.clients import ACCEPTED, HOLDING, LOGGED_IN, request, response, talk, upload
from support import SAMPLES, Analysed

FAULTY = upload(HOLDING | {"totalQty": 1})
CONTINUE = b"HTTP/1.1 100 Continue\r\n\r\n"
HEALTH = request("/health", b"", method="GET"), response(b"ok")


def in_two(message):
    head, mark, body = message.partition(b"\r\n\r\n")
    return head + mark, body


@pytest.mark.parametrize("size", [1, 7, 100, 1460])
def test_segments_of_any_size(size):
    chunked = upload(HOLDING | {"totalQty": 1}, Transfer_Encoding="chunked")
    zipped = response(
        gzip.compress(in_two(ACCEPTED)[1]),
        headers={"Content-Encoding": "gzip", "Transfer-Encoding": "chunked"},
    )
    result = Analysed(talk(*LOGGED_IN, chunked, zipped, wire=Wire(segment_size=size)))
    assert (result.session.messages, result.rules) == (4, ["field.conflict"])
    assert result.messages[3].value("ack_id") == "A1"


def test_pipelined_requests_are_answered_in_order():
    result = Analysed(talk(FAULTY + HEALTH[0] + upload(HOLDING), c.refusal(604) + HEALTH[1] + ACCEPTED))
    assert [(each.request.number, each.refused) for each in result.messages[2:]] == [(1, True), (2, False)]


def test_an_interim_response_is_no_message():
    head, body = in_two(c.api("/login", c.LOGIN, Expect="100-continue"))
    result = Analysed(talk(head, CONTINUE, body, LOGGED_IN[1]))
    assert (result.session.messages, result.findings) == (2, [])


def test_a_request_refused_by_its_head_needs_no_body():
    head, _ = in_two(upload(HOLDING, Token=None, Expect="100-continue"))
    result = Analysed(talk(head, c.refusal(802, "401 Unauthorized"), *LOGGED_IN))
    assert (result.session.messages, result.rules) == (4, ["field.missing", "session.rejected"])


def test_a_response_may_end_with_its_connection():
    reply = response(in_two(ACCEPTED)[1], headers={"Content-Length": None})
    wire = Wire()
    talk(upload(HOLDING, Host=None), reply, wire=wire, close=False)
    wire.close("exchange")
    result = Analysed(wire.segments)
    assert (result.session.messages, result.session.outcome, result.findings) == (2, "clean", [])


def test_other_requests_may_come_first():
    result = Analysed(
        talk(*HEALTH, request("/ping", b"{}"), response(b""), *LOGGED_IN, *HEALTH, FAULTY, ACCEPTED)
    )
    assert (result.session.messages, result.rules, result.engine.other_traffic()) == (
        4,
        ["field.conflict"],
        {},
    )


@pytest.mark.parametrize(
    "messages",
    [
        HEALTH * 3,
        (request("/login", {"user": "a", "password": "b"}), response({"status": "error", "code": ["701"]})),
        (request("/login", {"memberCode": "a", "password": "b"}), response({"token": "t"})),
        (request("/search?q=OReq", b"noOReq=1"), response(b"POST /upload_holding HTTP/1.1\r\n\r\n")),
    ],
)
def test_other_http_is_left_alone(messages):
    result = Analysed(talk(*messages))
    assert (result.events, result.engine.other_traffic()) == ([], {("TCP connection", "HTTP"): 1})


def test_no_lost_packet_gets_anyone_blamed():
    records = [HOLDING | {"ucc": str(hash((number, 1)))} for number in range(30)]
    bids = [c.bid(c.xml(c.BID)), c.bid_reply(c.BID)] * 2
    for messages in ([*LOGGED_IN, upload(*records), ACCEPTED, upload(HOLDING), ACCEPTED], bids):
        segments = talk(*messages, wire=Wire(segment_size=150))
        for lost in range(len(segments)):
            for kept in (segments[:lost] + segments[lost + 1 :], segments[lost:], segments[:lost]):
                result = Analysed(kept, ibbs_key_file=SAMPLES / "http" / "ibbs.key")
                assert (result.accusations, result.errors) == ([], []), lost
                assert "session.unanswered" not in result.rules


def test_reading_resumes_after_a_gap():
    segments = talk(*LOGGED_IN, upload(HOLDING), ACCEPTED, FAULTY, ACCEPTED, wire=Wire(segment_size=250))
    del segments[next(n for n, each in enumerate(segments) if b"Upload" in each.payload)]
    assert Analysed(segments).rules == ["capture.gap", "field.conflict"]


def test_a_request_without_a_reply():
    wire = Wire()
    talk(upload(HOLDING), 30, wire=wire)
    assert Analysed(wire.segments).rules == ["session.unanswered"]


def test_a_length_counted_in_characters_is_one_error():
    body = json.dumps(c.LOGIN | {"loginId": "\u0930\u093e\u092e"}, ensure_ascii=False)
    login = c.api("/login", body.encode(), compress=False, Content_Length=len(body))
    result = Analysed(talk(login, c.refusal(921), *LOGGED_IN))
    assert (result.error.predicts, result.session.messages) == (921, 4)


def test_broken_http_is_reported_without_quoting_it():
    result = Analysed(talk(upload(HOLDING).replace(b"Token:", b"Token"), response(b"", "400 Bad"), FAULTY))
    assert [each.rule.name for each in result.errors] == ["message.syntax", "field.conflict"]
    assert c.TOKEN not in result.errors[0].text


def test_a_head_past_the_limit_is_skipped():
    long = upload(HOLDING, Cookie="x" * _limits.HTTP_HEAD_BYTES)
    assert Analysed(talk(*LOGGED_IN, long, ACCEPTED, FAULTY)).rules[:2] == [
        "message.unreadable",
        "field.conflict",
    ]


def test_messages_can_be_rebuilt_from_their_parts():
    traffic = (
        talk(*LOGGED_IN, FAULTY, ACCEPTED),
        talk(c.bid(c.xml(c.BID)), c.form(b"?"), wire=Wire(initial=(5, 6))),
    )
    messages = Analysed(*traffic, ibbs_key_file=SAMPLES / "http" / "ibbs.key").messages
    assert len(messages) == 6
    for old in messages:
        new = type(old).restored(
            old.session, old.number, old.sender, old.layout, old.data, old.frame, old.time
        )
        new.suspect = old.suspect
        assert (list(new.cells()), new.mask) == (list(old.cells()), old.mask)


_PLAIN = [LOGGED_IN[0], LOGGED_IN[1], upload(HOLDING, compress=False), c.upload_reply(["R1", 914]),
          c.form(c.xml(c.BID)), response(c.confirmation(c.BID))]  # fmt: skip


@given(st.data())
def test_no_damage_raises(data):
    messages = _PLAIN[:4] if data.draw(st.booleans()) else _PLAIN[4:]
    place = data.draw(st.integers(0, len(messages) - 1))
    start = data.draw(st.integers(0, len(messages[place]) - 1))
    patch = data.draw(
        st.binary(min_size=1, max_size=3) | st.sampled_from([b'"', b"[", b"\\ud800", b"<", b"\n", b"1e999"])
    )
    wire = Wire()
    for number, message in enumerate(messages):
        damaged = message[:start] + patch + message[start + len(patch) :]
        wire.send(("client", "exchange")[number % 2], damaged if number == place else message)
    for message in Analysed(wire.segments).messages:
        assert len(message.mask) == len(message.data)
        assert message_record(message, reveal=False).number == message.number
