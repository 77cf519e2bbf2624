import pytest

from exwire import _limits
from exwire._capture.connection import ACK
from exwire._protocols.iml import IML
from exwire._protocols.nnf import NNF
from exwire._synthetic.talk import Talk
from exwire._synthetic.wire import GATEWAY, MEMBER, MORNING, Wire, endpoint
from support import Analysed, as_packets

SECOND = 10**9


def session(orders=2, **wire):
    talk = Talk(NNF, Wire(**wire)).log_on()
    for _ in range(orders):
        talk.say(2002).say(2073)
    return talk.log_off().wire.segments


def first_order(segments):
    return next(n for n, each in enumerate(segments) if each.payload[30:32] == (2002).to_bytes(2))


def assert_whole(found, messages=17):
    assert (found.rules, len(found.messages), found.engine.tcp_connections) == ([], messages, 1)


def test_a_mirror_port_delivers_everything_twice():
    assert_whole(Analysed([copy for each in session() for copy in (each, each)]))


@pytest.mark.parametrize("place", [1, 2, 6])
def test_the_syn_may_come_late(place):
    syn, *rest = session()
    found = Analysed([*rest[:place], syn, *rest[place:]])
    assert_whole(found)
    assert str(found.session.client) == "192.0.2.10:40001"


def test_sequence_numbers_wrap():
    assert_whole(Analysed(session(initial=(2**32 - 700, 2**32 - 30))))


def test_ipv6():
    found = Analysed(session(client=endpoint("2001:db8::1", 40001), exchange=endpoint("2001:db8::2", 9601)))
    assert_whole(found)
    assert str(found.session.exchange) == "[2001:db8::2]:9601"


def test_a_keep_alive_does_not_replace_the_last_byte():
    segments = session(segment_size=600)
    place = first_order(segments)
    junk = segments[place]._replace(seq=segments[place].seq + 599, payload=b"\xee", flags=ACK)
    assert_whole(Analysed([*segments[: place + 1], junk, *segments[place + 1 :]]))


def test_a_reply_captured_before_its_request_still_follows_it():
    segments = session()
    place = first_order(segments)
    segments[place : place + 2] = segments[place + 1], segments[place]
    found = Analysed(segments)
    assert [message.code for message in found.messages[11:13]] == [2002, 2073]
    assert found.messages[12].request is found.messages[11]


def test_a_message_is_in_the_frame_that_completed_it():
    segments = session(segment_size=600)
    place = first_order(segments)
    segments[place : place + 2] = segments[place + 1], segments[place]
    assert Analysed(segments).messages[11].frame == place + 2


def test_a_slow_retransmission_is_waited_for_while_nobody_has_acknowledged_it():
    segments = session(segment_size=600)
    place = first_order(segments)
    later = [each._replace(time=each.time + 5 * SECOND) for each in (segments[place], *segments[place + 2 :])]
    assert_whole(Analysed([*segments[:place], segments[place + 1], *later]))


def test_reused_ports_are_a_new_connection_only_with_a_new_initial_number():
    first, second = session(), session(initial=(900_000_000, 77), time=MORNING + SECOND)
    found = Analysed([*first, first[0], *second[:4], first[-2], *second[4:]])
    assert (found.engine.tcp_connections, found.rules) == (2, [])
    assert [each.messages for each in found.sessions] == [17, 17]


def test_ports_reused_after_a_late_start():
    found = Analysed(session()[5:], session(initial=(5, 6), time=MORNING + 9 * SECOND))
    assert (found.rules, [each.messages for each in found.sessions]) == (["capture.midstream"], [15, 17])


def test_a_lost_segment_is_one_finding_and_reading_resumes():
    segments = session(segment_size=400)
    del segments[first_order(segments) + 1]
    found = Analysed(segments)
    assert [(f.rule.name, f.blame, f.text) for f in found.findings] == [
        ("capture.gap", "capture", "The capture lacks 400 bytes from the client.")
    ]
    assert (len(found.messages), found.session.outcome) == (16, "clean")


@pytest.mark.parametrize(("source", "messages"), [(MEMBER, 7), (GATEWAY, 10)])
def test_one_direction_only(source, messages):
    found = Analysed([each for each in session() if each.source == source])
    assert (found.rules, len(found.messages), found.session.outcome) == (["capture.gap"], messages, "clean")
    assert "one direction only" in found.findings[0].text


@pytest.mark.parametrize(("snap_length", "messages"), [(500, 13), (96, 0)])
def test_cut_packets(snap_length, messages):
    found = Analysed(
        [(n, t, link, data[:snap_length], size) for n, t, link, data, size in as_packets(session())]
    )
    assert (found.rules, len(found.messages)) == (["capture.snaplen"], messages)


def test_a_capture_that_ends_inside_a_message_blames_nobody():
    segments = session(segment_size=400)
    found = Analysed(segments[: first_order(segments) + 1])
    assert [(f.rule.name, f.blame) for f in found.findings] == [("capture.incomplete", "capture")]


def test_data_that_crossed_a_reset_is_still_read():
    talk = Talk(NNF).log_on().reset().say(2002)
    assert Analysed(talk).messages[-1].code == 2002


def test_held_bytes_are_bounded(monkeypatch):
    monkeypatch.setattr(_limits, "HELD_BYTES_PER_CONNECTION", 20_000)
    segments = session(orders=60, pace=0)
    del segments[first_order(segments)]
    found = Analysed([])
    early = found.engine.feed(as_packets(segments[:-8]))
    assert sum(type(event).__name__ == "Message" for event in early) > 100


def test_the_oldest_connection_without_a_session_goes_first(monkeypatch):
    monkeypatch.setattr(_limits, "OPEN_CONNECTIONS", 5)
    scan = [Wire(MEMBER._replace(port=port)).segments[0] for port in range(100, 150)]
    segments = session()
    found = Analysed([*segments[:8], *scan, *segments[8:]])
    assert (found.rules, len(found.messages), found.engine.tcp_connections) == ([], 17, 51)


def test_sessions_are_numbered_by_their_first_packet():
    slow = Talk(IML, Wire(MEMBER._replace(port=50000))).log_on().log_off().wire.segments
    found = Analysed([*slow[:3], *session(), *slow[3:]])
    assert [each.protocol.name for each in found.sessions] == ["iml", "nnf"]


def test_the_segment_that_fills_a_hole_may_be_the_one_that_passes_the_limit(monkeypatch):
    monkeypatch.setattr(_limits, "HELD_BYTES_PER_CONNECTION", 1200)
    segments = Talk(NNF, Wire(segment_size=600)).log_on().say(2002).wire.segments
    result = Analysed([*segments[:-2], segments[-1], segments[-2]])
    assert (result.messages[-1].code, result.findings) == (2002, [])
