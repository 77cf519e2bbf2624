"""No damaged capture raises a Lua error. EXWIRE_PLUGIN_ROUNDS=N makes the run longer."""

import random

import pytest

from capture.test_properties import SCRIPTS, disordered, recut
from exwire._protocols.nnf.frames import framed
from support import as_packets, saved
from wireshark import sessions
from wireshark.shark import ROUNDS, Crowd, segments_of, tshark

TELLING_BYTES = (
    b"\0",
    b"\xff",
    b"\n",
    b"\r\n",
    b"~#~",
    b" ",
    b"%",
    b"\xff\xff\xff\xff",
    b"\x7f\xf8",
    b"-",
    b"1905",
)
OUTPUTS = (["-O", "nnf,iml,ibbs"], ["-2", "-P", "-O", "nnf,iml,ibbs", "-o", "exwire.reveal:TRUE"])


def damaged(data, dice):
    data = bytearray(data)
    for _ in range(dice.choice([1, 1, 3, 30])):
        start = dice.randrange(min(len(data), dice.choice([8, 100, 2000])) or 1)
        other = dice.choice([dice.randbytes(dice.randint(1, 4)), dice.choice(TELLING_BYTES)])
        data[start : start + dice.choice([len(other)] * 6 + [0, 5, 2000])] = other
    return bytes(data)


def with_damaged_payloads(segments, dice):
    """TCP stays in step, and half of NNF's frames get the MD5 of their damage, to reach the deeper checks."""
    shift, share = {}, dice.choice([0.05, 0.3, 1])
    for segment in segments:
        payload = segment.payload
        if payload and dice.random() < share:
            is_frame = int.from_bytes(payload[:2]) == len(payload) and dice.random() < 0.5
            if is_frame:
                payload = framed(damaged(payload[22:], dice), int.from_bytes(payload[2:6]))
            else:
                payload = damaged(payload, dice)
        if not hasattr(segment, "seq"):
            yield segment._replace(payload=payload)
            continue
        own, peers = shift.get(segment.source, 0), shift.get(segment.destination, 0)
        shift[segment.source] = own + len(payload) - len(segment.payload)
        yield segment._replace(payload=payload, seq=segment.seq + own, ack=segment.ack + peers)


def with_damaged_packets(packets, dice):
    for number, time, link, data, size in packets:
        if dice.random() < 0.01:
            data = data[: dice.randrange(14, len(data))]
        elif dice.random() < 0.01:
            data = data[:14] + damaged(data[14:54], dice) + data[54:]
        yield number, time, link, data, max(size, len(data))


@pytest.mark.parametrize("seed", range(max(ROUNDS // 3, 1)))
def test_damaged_captures(tmp_path, seed):
    dice = random.Random(seed)
    whole = [*map(segments_of, (sessions.every_message() | sessions.session_mistakes()).values())]
    scripts = {}
    for number, segments in enumerate([*whole, *SCRIPTS.values(), *SCRIPTS.values()]):
        scripts[number] = segments = list(with_damaged_payloads(segments, dice))
        if hasattr(segments[0], "seq") and len(segments) < 50 and dice.random() < 0.3:
            scripts[number] = disordered(list(recut(segments, dice))[dice.choice([0, 5]) :], dice)
    packets = as_packets(Crowd(tmp_path / "damaged.pcap", scripts).sent)
    path = saved(tmp_path / "damaged.pcap", list(with_damaged_packets(packets, dice)))
    named = ["-d", f"tcp.port==9601,{dice.choice(['nnf', 'iml', 'ibbs'])}"] * (seed % 4 == 3)
    shown = tshark(path, *OUTPUTS[seed % 2], *named)
    assert shown.count("[rule: ") > 20
