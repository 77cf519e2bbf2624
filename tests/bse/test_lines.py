import random
import tracemalloc

import pytest

from exwire._analysis.engine import Engine
from exwire._description.layout import CLIENT, EXCHANGE
from exwire._options import make_options
from exwire._protocols.ibbs import IBBS, MULTICAST
from exwire._protocols.iml import IML
from exwire._synthetic.talk import Talk
from exwire._synthetic.wire import GATEWAY, MORNING, Datagram, Wire, endpoint, packets
from support import Analysed, as_packets

every_cut = pytest.mark.parametrize("segment_size", [1460, 1, 97])
ORDER, BID, RECORD = (
    Talk(IML).message(1000, remarks="GIFT"),
    Talk(IBBS).message(6002),
    Talk(IBBS).message(7007),
)


def after_logon(protocol, side, data, segment_size=1460):
    return Talk(protocol, Wire(segment_size=segment_size)).log_on().send(side, data)


def resized(line, field, change):
    return (
        line[: field.end] + b" " * change + line[field.end :]
        if change > 0
        else line[: field.end + change] + line[field.end :]
    )


@every_cut
@pytest.mark.parametrize("ending", [b"\n", b"\r\n", b"~#~\n", b"~#~\r\n\r\n"])
@pytest.mark.parametrize("later", [RECORD, RECORD[4:]], ids=["with code", "without"])
def test_each_record_of_a_download_is_a_message(later, ending, segment_size):
    talk = Talk(IBBS, Wire(segment_size=segment_size)).log_on().say(6007)
    found = Analysed(talk.send(EXCHANGE, b"~#~".join([RECORD, later, later]) + ending).log_off())
    records = found.messages[3:6]
    assert (found.rules, len(found.messages)) == ([], 8)
    assert {(each.code, each.value("symbol"), each.request.number) for each in records} == {
        (7007, "DEMOISSUE", 3)
    }


def test_a_separator_inside_a_records_text_is_text():
    record = Talk(IML).message(4131, remarks="A~#~B")
    found = Analysed(after_logon(IML, EXCHANGE, record + b"~#~" + record + b"\n"))
    assert (found.rules, [each.value("remarks") for each in found.messages[2:]]) == ([], ["A~#~B"] * 2)


@every_cut
def test_a_record_of_the_wrong_width_spoils_no_other(segment_size):
    line = b"~#~".join([RECORD, RECORD[:-9], *[RECORD] * 9]) + b"\n"
    found = Analysed(after_logon(IBBS, EXCHANGE, line, segment_size))
    assert (found.error.message.number, found.error.blame, len(found.messages)) == (4, "exchange", 13)


def test_a_long_download_needs_the_memory_of_a_few_records():
    engine, talk = Engine(make_options(), messages=False), Talk(IBBS).log_on().say(6007)
    peaks = []
    tracemalloc.start()
    for _ in range(200):
        talk.send(EXCHANGE, (RECORD + b"~#~") * 50)
        engine.feed(list(packets(talk.wire.segments)))
        talk.wire.segments.clear()
        peaks.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert engine.finish()[-1].session.messages == 10_003
    assert peaks[-1] - peaks[10] < 20 * len(RECORD)


@every_cut
@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (ORDER.rstrip(), "trimmed"),
        (ORDER[:689], "older-revision"),
        (ORDER[:689].ljust(704), "older-revision"),
        (ORDER.replace(b"GIFT", "GIFŢ".encode()), "multibyte-text"),
        (ORDER.replace(b"GIFT", "GI🎁".encode()), "multibyte-text"),
        (ORDER[:-1], None),
        (ORDER + b" ", None),
        (ORDER + b"x" * 9000, None),
        (ORDER.replace(b"GIFT", b"GI\nT"), None),
    ],
)
def test_a_wrong_width_is_one_finding_and_reading_goes_on(line, cause, segment_size):
    found = Analysed(after_logon(IML, CLIENT, line + b"\n", segment_size).say(1001).log_off())
    assert (found.rules, len(found.messages)) == (["message.size"], 6)
    assert found.error.cause == cause
    assert found.messages[2].value("client_code") == "INV001"
    assert found.messages[3].request is found.messages[2]


@pytest.mark.parametrize("change", [-2, 3])
@pytest.mark.parametrize(
    ("protocol", "code", "line", "name"),
    [
        *(
            (IML, 1000, ORDER, name)
            for name in ("scheme_code", "client_code", "remarks", "session_token", "euin")
        ),
        *(
            (IBBS, 6002, BID, name)
            for name in ("application_number", "applicant_name", "cheque_amount", "login_id")
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_place_where_the_columns_slip(protocol, code, line, name, change):
    field = protocol[code][name]
    found = Analysed(after_logon(protocol, CLIENT, resized(line, field, change) + b"\n"))
    error, message = found.error, found.messages[-1]
    assert error.cause is None
    assert f"slip {abs(change)} bytes to the {'right' if change > 0 else 'left'}" in error.text
    assert error.offset <= field.offset < field.end + change <= error.offset + error.length
    assert error.length < field.size + 40
    assert all(cell.field.end <= field.offset for cell in message.cells())


def test_a_field_left_out():
    field = IBBS[6002]["pan"]
    error = Analysed(after_logon(IBBS, CLIENT, BID[: field.offset] + BID[field.end :] + b"\n")).error
    assert error.offset <= field.offset <= error.offset + error.length


def test_a_last_field_cut_off_is_not_called_trimming():
    assert Analysed(after_logon(IBBS, CLIENT, BID[:-1] + b"\n")).error.cause is None


@every_cut
def test_noise_is_one_finding_and_reading_goes_on(segment_size):
    noise = random.Random(3).randbytes(6000)
    found = Analysed(after_logon(IML, CLIENT, noise + b"\n", segment_size).say(1000).say(1001).log_off())
    assert (found.rules, len(found.messages)) == (["message.unknown"], 7)


def test_an_unknown_code_and_a_code_of_the_other_side():
    assert (
        "no transaction code 4242"
        in Analysed(after_logon(IML, CLIENT, b"4242" + ORDER[4:] + b"\n")).error.text
    )
    assert Analysed(after_logon(IBBS, EXCHANGE, BID + b"\n")).rules == ["message.direction"]
    assert Analysed(after_logon(IBBS, CLIENT, b"1906HBRP\n")).rules == ["message.direction"]


def test_the_exchange_may_send_the_heartbeat_request():
    assert (
        Analysed(after_logon(IML, EXCHANGE, b"1905HBRQ\n").send(CLIENT, b"1906HBRP\n").log_off()).rules == []
    )


@every_cut
@pytest.mark.parametrize("ending", [b"", b"\r", b"\0", b"\\n"])
def test_a_missing_newline_shows_when_the_connection_ends(ending, segment_size):
    found = Analysed(after_logon(IML, CLIENT, ORDER + ending, segment_size).reset())
    assert (found.rules, found.error.offset, found.error.message.number) == (
        ["message.terminator", "session.dropped"],
        939,
        3,
    )


@every_cut
def test_messages_run_together(segment_size):
    found = Analysed(after_logon(IBBS, CLIENT, BID * 15 + b"\n", segment_size))
    assert (found.rules, len(found.messages)) == (["message.terminator"] * 14, 17)


@pytest.mark.parametrize("side", [CLIENT, EXCHANGE])
def test_a_peer_that_needs_no_newline_leaves_the_conversation_in_order(side):
    talk = Talk(IML)
    for code in (1130, 1131, 1000, 1001, 2130, 2131):
        sender = IML[code].sender
        talk.send(sender, talk.message(code) + b"\n" * (sender != side))
    found = Analysed(talk.close(side))
    assert [each.code for each in found.messages] == [1130, 1131, 1000, 1001, 2130, 2131]
    assert [(each.rule.name, each.blame) for each in found.findings] == [("message.terminator", side)] * 3


def test_a_capture_that_ends_before_the_newline_blames_nobody():
    found = Analysed(after_logon(IML, CLIENT, ORDER))
    assert (found.rules, len(found.messages)) == ([], 3)


def test_a_missing_newline_shows_on_a_quiet_live_link():
    engine, talk = Engine(make_options(), messages=False), after_logon(IML, CLIENT, ORDER)
    engine.feed(as_packets(talk))
    assert engine.tick(talk.wire.time + 10**9) == []
    assert [finding.rule.name for finding in engine.tick(talk.wire.time + 3 * 10**9)] == [
        "message.terminator"
    ]


def multicast(*payloads, group="233.252.0.7"):
    return Analysed([Datagram(MORNING, GATEWAY, endpoint(group, 9700), payload) for payload in payloads])


def test_multicast_with_any_ending():
    bids, both, demand = (Talk(MULTICAST).message(code) for code in (9002, 9003, 9004))
    found = multicast(bids, both + b"\r\n", demand + b"~#~" + demand[4:] + b"~#~" + bids + b"~#~\n")
    assert (found.rules, [each.code for each in found.messages]) == ([], [9002, 9003, 9004, 9004, 9002])
    assert (found.session.protocol.name, str(found.session.exchange)) == (
        "ibbs-multicast",
        "198.51.100.20:9601",
    )


def test_multicast_faults():
    talk = Talk(MULTICAST)
    found = multicast(
        talk.message(9002)[:-1], talk.message(9003, scope="B"), talk.message(9004, quantity="x"), b"\1\n\2"
    )
    assert found.rules == ["message.size", "field.value", "field.format", "message.unknown"]


def test_other_datagrams_are_left_alone():
    assert multicast(b"9002 is the port").sessions == []


@every_cut
@pytest.mark.parametrize("ending", [b"", b"\r", b"\0", rb"\n"])
@pytest.mark.parametrize("faulty", range(4))
def test_a_line_that_is_answered_without_its_newline_keeps_its_place(faulty, ending, segment_size):
    talk, codes = Talk(IML, Wire(segment_size=segment_size)), [1130, 1131, 1000, 1001]
    for index, code in enumerate(codes):
        talk.send(IML[code].sender, talk.message(code) + (ending if index == faulty else b"\n"))
    found = Analysed(talk.log_off())
    assert (found.rules, found.error.message.number) == (["message.terminator"], faulty + 1)
    assert [each.code for each in found.messages[:4]] == codes


def test_wide_characters_are_the_fault_of_the_side_that_sent_them_first():
    bid, reply = (Talk(IBBS).message(code, applicant_name="REN?E") for code in (6002, 7002))
    bid, reply = (line.replace(b"?", "É".encode()) + b"\n" for line in (bid, reply))
    echoed = Analysed(after_logon(IBBS, CLIENT, bid).send(EXCHANGE, reply)).error
    unasked = Analysed(after_logon(IBBS, CLIENT, BID + b"\n").send(EXCHANGE, reply)).error
    assert [(each.blame, each.cause) for each in (echoed, unasked)] == [
        ("client", "multibyte-text"),
        ("exchange", "multibyte-text"),
    ]


def test_a_line_padded_with_nuls_throughout_is_one_finding():
    found = Analysed(after_logon(IML, CLIENT, ORDER.replace(b"  ", b"\0\0") + b"\n").say(1001))
    assert (found.rules, found.error.field) == (["field.padding"], "scheme_token")
