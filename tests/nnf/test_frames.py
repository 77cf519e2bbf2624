import random
import struct

import pytest

from exwire._description.layout import CLIENT, EXCHANGE
from exwire._protocols.nnf import NNF
from exwire._protocols.nnf.frames import framed
from exwire._synthetic.talk import Talk
from exwire._synthetic.wire import MEMBER, MORNING, Wire
from mistakes import MISTAKES, resized, with_digest
from support import Analysed

every_mistake = pytest.mark.parametrize(("spoil", "rule", "cause"), MISTAKES.values(), ids=MISTAKES)
every_cut = pytest.mark.parametrize("segment_size", [1460, 7])


@every_cut
@every_mistake
def test_a_broken_first_message_is_named(spoil, rule, cause, segment_size):
    talk = Talk(NNF, Wire(segment_size=segment_size)).say(15000)
    found = Analysed(talk.send(CLIENT, spoil(talk.message(2300))).reset())
    error = found.error
    assert (error.rule.name, error.cause, error.blame, error.message.number) == (rule, cause, "client", 2)
    assert (found.rules, found.session.outcome, found.findings[1].blame) == (
        [rule, "session.dropped"],
        "dropped",
        "client",
    )


@every_cut
@every_mistake
def test_reading_goes_on_after_a_broken_frame(spoil, rule, cause, segment_size):
    talk = Talk(NNF, Wire(segment_size=segment_size)).log_on()
    talk.send(CLIENT, spoil(talk.message(2002))).say(2002, echo_back=b"0002").say(2073, echo_back=b"0002")
    found = Analysed(talk.log_off())
    assert (found.rules, found.error.cause, len(found.messages)) == ([rule], cause, 16)


@pytest.mark.parametrize("name", ["whole frame", "length without prefix", "all little-endian"])
def test_a_session_is_recognised_from_a_broken_first_message_alone(name):
    spoil, rule, _ = MISTAKES[name]
    talk = Talk(NNF)
    assert rule in Analysed(talk.send(CLIENT, spoil(talk.message(2300))).reset()).rules


def test_the_previous_messages_digest():
    talk = Talk(NNF).log_on()
    first, second = talk.message(2002), talk.message(2002, amount=6000)
    assert (
        Analysed(talk.send(CLIENT, first + with_digest(second, first[6:22]))).error.cause
        == "previous-message"
    )


def test_the_exchange_can_be_at_fault():
    talk = Talk(NNF).log_on().say(6541, checksum=b"x" * 16)
    error = Analysed(talk).error
    assert (error.rule.name, error.blame, error.offset, error.length) == ("nnf.checksum", "exchange", 6, 16)


def test_a_frame_that_its_sender_never_finishes():
    talk = Talk(NNF).log_on()
    talk.send(CLIENT, talk.message(2002)[:500])
    assert Analysed(talk).rules == ["capture.incomplete"]
    assert "sent 500 bytes and no more" in Analysed(talk.wait(30).close(EXCHANGE)).error.text


def test_a_reply_cut_off_by_the_clients_reset_is_not_the_exchanges_fault():
    talk = Talk(NNF).log_on()
    assert Analysed(talk.send(EXCHANGE, talk.message(6501)[:200]).reset(CLIENT)).accusations == []


def test_noise_is_one_finding():
    talk = Talk(NNF).log_on().send(CLIENT, random.Random(1).randbytes(5000)).say(2002, sequence=9).say(2073)
    found = Analysed(talk)
    assert (found.rules, found.messages[-1].request.code) == (["nnf.length"], 2002)


@pytest.mark.parametrize(
    ("code", "size"),
    [(2300, 182), (2002, 950), (2040, 1000), (7300, 94), (1762, 77), (2082, 64), (1763, 954), (2084, 90)],
)
def test_older_sizes(code, size):
    talk = Talk(NNF).log_on()
    error = Analysed(talk.send(NNF[code].sender, resized(talk.message(code), size))).error
    assert (error.rule.name, error.cause, error.found) == ("message.size", "older-revision", f"{size} bytes")


def test_an_unknown_code_and_a_code_of_the_other_side():
    assert Analysed(Talk(NNF).log_on().say(1600, code=4242)).error.predicts == 16003
    assert Analysed(Talk(NNF).log_on().say(7304, inner_code=4242)).error.field == "inner_code"
    talk = Talk(NNF).log_on()
    assert Analysed(talk.send(CLIENT, talk.message(2073, sequence=5))).error.rule.name == "message.direction"


def numbered(*numbers):
    talk = Talk(NNF).log_on()
    for number in numbers:
        talk.say(1600, sequence=number).say(1601)
    return [(finding.message.number, finding.cause) for finding in Analysed(talk).findings]


@pytest.mark.parametrize(
    ("numbers", "faults"),
    [
        ((5, 6, 7), []),
        ((6, 7, 8), [(12, "skipped")]),
        ((4, 5, 6), [(12, "repeated")]),
        ((4, 6, 7), [(12, "repeated")]),
        ((99, 6, 7), [(12, "skipped")]),
        ((12, 14, 16), [(12, "shared-counter")]),
        ((2**31 - 1, 1, 2), [(12, "skipped")]),
        ((2**31 - 1, 2**31, 2**31 + 1), [(12, "skipped")]),
        ((2**32 - 1, 1, 2), [(12, "skipped")]),
    ],
)
def test_sequence_numbers(numbers, faults):
    assert numbered(*numbers) == faults


@pytest.mark.parametrize(("number", "cause"), [(0, "starts-at-zero"), (2, "shared-counter"), (57, None)])
def test_the_first_number(number, cause):
    error = Analysed(Talk(NNF).say(15000).say(2300, sequence=number).say(2301).say(1600)).error
    assert (error.rule.name, error.cause) == ("nnf.sequence", cause)


def test_a_shared_counter_that_first_looks_like_a_skip_is_named_the_second_time():
    talk = Talk(NNF).say(15000).say(2300).say(2301, sequence=3)
    for number in (5, 7, 9):
        talk.say(1600).say(1601, sequence=number)
    assert [each.cause for each in Analysed(talk).findings] == ["skipped", "shared-counter"]


def test_a_counter_that_goes_on_from_the_last_connection():
    again = (
        Talk(NNF, Wire(MEMBER._replace(port=40002), time=MORNING + 10**9)).say(15000).say(2300, sequence=6)
    )
    assert Analysed(Talk(NNF).log_on().log_off(), again).error.cause == "not-reset"


def scrambled(number, size):
    return struct.pack(">HI", size, number) + random.Random(number * size).randbytes(size - 6)


@pytest.mark.parametrize(
    "invitation", [scrambled(1, 62), Talk(NNF).message(15000)], ids=["all", "after invitation"]
)
def test_random_content_is_called_encrypted_once(invitation):
    talk = Talk(NNF).send(EXCHANGE, invitation)
    for number in (1, 2, 3):
        talk.send(CLIENT, scrambled(number, 238)).send(EXCHANGE, scrambled(number + 1, 1074))
    found = Analysed(talk.close(EXCHANGE))
    assert (found.rules, found.session.outcome, len(found.messages)) == (["capture.encrypted"], "clean", 7)
    assert found.verdict.startswith("The traffic looks encrypted")


def other_segment(code, size, *, header=40):
    start = struct.pack(">H36xH", code, size) if header == 40 else struct.pack(">8xH26xH", code, size)
    return start.ljust(size)


@pytest.mark.parametrize(("header", "sign_on", "order"), [(40, 276, 290), (38, 210, 236)])
def test_another_segment_has_only_its_frames_checked(header, sign_on, order):
    talk = Talk(NNF).send(EXCHANGE, framed(other_segment(15000, header + 2, header=header), 1))
    talk.send(CLIENT, framed(other_segment(2300, sign_on, header=header), 1))
    talk.send(CLIENT, framed(other_segment(2000, order, header=header), 2))
    assert Analysed(talk).rules == ["nnf.other-segment"]
    talk.send(CLIENT, with_digest(framed(other_segment(2000, order, header=header), 4), bytes(16)))
    assert Analysed(talk).rules == ["nnf.other-segment", "nnf.sequence", "nnf.checksum"]


def test_an_order_of_another_segments_size_in_an_mfss_session_is_a_fault():
    talk = Talk(NNF).log_on()
    assert Analysed(talk.send(CLIENT, resized(talk.message(2002), 236))).rules == ["message.size"]
