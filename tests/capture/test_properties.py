"""Whatever the network and the capture do to a conforming session, no party is blamed."""

import datetime as dt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exwire._description.layout import EXCHANGE
from exwire._protocols.ibbs import IBBS
from exwire._protocols.iml import IML
from exwire._protocols.nnf import NNF
from exwire._protocols.nnf.frames import wrapped
from exwire._synthetic.examples import NOW, ORDER_NUMBER
from exwire._synthetic.talk import Talk
from support import Analysed, as_packets

LATER = NOW + dt.timedelta(minutes=1)


def nnf():
    """Each step is right only because of an earlier one, so losing that one invites an accusation."""
    talk = Talk(NNF).say(15000, invitation_count=1).say(2300).say(2301).say(15000, invitation_count=3)
    talk.say(1600).say(1601).say(7300).say(7307)
    talk.say(wrapped(NNF[7304], NNF[7305]), security_status=3).say(7308).say(7000).say(7011).say(7031)
    talk.say(7320).say(15000, invitation_count=2)
    talk.say(2002).say(2002, echo_back=b"0002")
    talk.say(2073, echo_back=b"0002", order_number=ORDER_NUMBER + 1).say(2073).say(15000, invitation_count=9)
    talk.say(2040).say(2074, last_modified=LATER).wait(20)
    talk.say(2070, last_modified=LATER).say(2075)
    talk.say(1762).say(1764).say(1763).say(1763).say(1765, number_of_records=2)
    return talk.say(2320).close(EXCHANGE)


def iml():
    talk = Talk(IML).log_on().say(1905).say(1906).say(1905).say(1906)
    talk.say(1000).say(1000, reference="R2").say(1001, reference="R2", order_number="2").say(1001)
    talk.say(2000).say(2001, last_modified_time=LATER.time()).wait(20)
    talk.say(2130).say(2131).say(1130, login_id="OTHER").say(1131, login_id="OTHER", session_token="NEW")
    user = {"login_id": "OTHER", "session_token": "NEW"}
    talk.say(3000, **user, last_modified_time=LATER.time()).say(3001, **user).say(4130, **user)
    record = talk.message(4131)
    talk.send(EXCHANGE, b"~#~".join([record, record[4:], record]) + b"\r\n")
    return talk.say(2130, **user).say(2131).close(EXCHANGE)


def ibbs():
    talk = Talk(IBBS).log_on().say(7710).say(6002).say(7002).say(6003).say(7003).wait(20).say(6007)
    talk.send(EXCHANGE, (talk.message(7007) + b"~#~") * 3 + b"\n")
    return talk.say(6004).say(7004).say(6001).say(7001).close(EXCHANGE)


SCRIPTS = {script.__name__: script().wire.segments for script in (nnf, iml, ibbs)}
every_protocol = pytest.mark.parametrize("name", SCRIPTS)
dice = st.randoms(use_true_random=True)


def recut(segments, random):
    largest = random.choice([3, 40, 300, 1500]) if random.random() < 0.1 else random.choice([40, 300, 1500])
    for segment in segments:
        start = 0
        while True:
            end = start + random.randint(1, largest)
            overlap = random.choice([0, 0, 0, 5])
            yield segment._replace(seq=segment.seq + start, payload=segment.payload[start : end + overlap])
            if (start := end) >= len(segment.payload):
                break


def disordered(segments, random):
    """Repeat and swap packets, as far as half a second."""
    reach = random.choice([0, 2, 10, 1000])
    copies = [(n + random.uniform(0, reach), each) for n, each in enumerate(segments)]
    copies += [(place + random.uniform(0, reach), each) for place, each in copies if random.random() < 0.2]
    copies.sort(key=lambda copy: ((copy[1].time - segments[0].time) // (10 * 10**9), copy[0]))
    return [each for _, each in copies]


@every_protocol
def test_the_scripts_conform(name):
    assert Analysed(SCRIPTS[name]).rules == []


@every_protocol
@settings(max_examples=40)
@given(random=dice)
def test_cutting_repeating_and_reordering_change_nothing(name, random):
    expected = Analysed(SCRIPTS[name])
    found = Analysed(disordered(list(recut(SCRIPTS[name], random)), random))
    assert found.rules == []
    assert [(m.sender, m.data) for m in found.messages] == [(m.sender, m.data) for m in expected.messages]


@every_protocol
@settings(max_examples=150)
@given(random=dice)
def test_no_loss_blames_a_party(name, random):
    segments = list(recut(SCRIPTS[name], random)) if random.random() < 0.6 else SCRIPTS[name]
    if random.random() < 0.3:
        segments = disordered(segments, random)
    start = random.choice([0, random.randrange(len(segments))])
    end = random.choice([len(segments), random.randint(start, len(segments))])
    loss, snap_length = random.choice([0, 0.02, 0.1, 0.5]), random.choice([2000, 2000, 2000, 300, 100])
    kept = [each for each in segments[start:end] if random.random() >= loss]
    found = Analysed([(n, t, link, data[:snap_length], size) for n, t, link, data, size in as_packets(kept)])
    assert found.accusations == []
    assert {each.outcome for each in found.sessions} <= {"clean"}
    assert {rule for rule in found.rules if not rule.startswith("capture.")} == set()
    sent = {message.data for message in Analysed(SCRIPTS[name]).messages}
    assert {message.data for message in found.messages} <= sent


@every_protocol
def test_losing_any_one_packet_blames_nobody(name):
    segments = SCRIPTS[name]
    for lost in range(len(segments)):
        found = Analysed([*segments[:lost], *segments[lost + 1 :]])
        assert [rule for rule in found.rules if not rule.startswith("capture.")] == [], lost
        assert found.session.outcome == "clean"
