"""Write the scripted samples beside this file: `make captures`."""

import datetime as dt
from collections.abc import Callable, Sequence
from pathlib import Path

from exwire._capture.writer import write_pcap
from exwire._description.layout import CLIENT, EXCHANGE
from exwire._protocols.ibbs import IBBS, MULTICAST
from exwire._protocols.iml import IML
from exwire._protocols.lines.columns import SEPARATOR
from exwire._protocols.nnf import NNF
from exwire._protocols.nnf.frames import md5, wrapped
from exwire._synthetic.examples import NOW, ORDER_NUMBER
from exwire._synthetic.talk import Talk
from exwire._synthetic.wire import GATEWAY, MEMBER, MORNING, Datagram, Segment, Wire, endpoint, packets

Sent = Sequence[Segment | Datagram]
LATER = NOW + dt.timedelta(seconds=40)
REDEMPTION = {"buy_sell": 2, "purchase_type": 0, "amount": 0, "quantity": 25.5, "echo_back": b"0002"}


def _talk_on(port: int, protocol=NNF, **wire) -> Talk:
    return Talk(protocol, Wire(exchange=GATEWAY._replace(port=port), **wire))


def _signed_on_with_masters() -> Talk:
    talk = Talk(NNF).say(15000, invitation_count=5)
    for code in (2300, 2301, 1600, 1601, 7300, 7307):
        talk.say(code)
    for master in (7309, 7305, 7209):
        talk.say(wrapped(NNF[7304], NNF[master]))
    return talk.say(7308).say(7000).say(7011).say(wrapped(NNF[7021], NNF[6511])).say(7031)


def nnf_clean() -> Sent:
    talk = _signed_on_with_masters()
    talk.say(2002).wait(0.004).say(2073).wait(0.02).say(15000)
    talk.say(2002, **REDEMPTION).wait(0.006).say(2073, **REDEMPTION, order_number=ORDER_NUMBER + 1)
    talk.wait(40).say(2040, amount=7500).wait(0.003).say(2074, amount=7500, last_modified=LATER)
    talk.wait(5).say(2070, amount=7500, last_modified=LATER).wait(0.002).say(2075, amount=7500)
    return talk.log_off().wire.segments


def nnf_rejected() -> Sent:
    talk = _signed_on_with_masters().say(15000)
    talk.say(2002, amount=500).wait(0.003).say(2231, amount=500, error_code=16459)
    talk.wait(8).say(2002).wait(0.004).say(2073)
    talk.wait(32).say(2040, amount=7500).wait(0.003).say(2074, amount=7500, last_modified=LATER)
    talk.wait(5).say(2070, amount=7500).wait(0.002).say(2072, amount=7500, error_code=16343)
    return talk.log_off().wire.segments


def nnf_reconnect_loop() -> Sent:
    segments: list[Segment] = []
    for attempt in range(4):
        client = MEMBER._replace(port=MEMBER.port + attempt)
        talk = Talk(NNF, Wire(client, time=MORNING + attempt * 5 * 10**9)).say(15000)
        sign_on = talk.message(2300, checksum=bytes(16))
        talk.send(CLIENT, sign_on[:6] + md5(sign_on) + sign_on[22:]).wait(0.0015).reset()
        segments += talk.wire.segments
    return segments


def nnf_lossy() -> Sent:
    """The clean session, as a capture that starts late and drops a packet would hold it."""
    segments = list(nnf_clean())
    del segments[-10]
    return segments[9:]


def iml_clean() -> Sent:
    talk = _talk_on(9602, IML).log_on().say(1905).say(1906)
    talk.say(1000).wait(0.012).say(1001)
    talk.wait(3).say(7001, reference="R0002").wait(0.02).say(
        7002, reference="R0002", registration_number="510001"
    )
    talk.say(4130).wait(0.03).say(4131)
    return talk.log_off().wire.segments


def iml_faulty() -> Sent:
    talk = _talk_on(9602, IML).log_on()
    order = talk.message(1000, remarks="FIRST PURCHASE")
    client_code = IML[1000]["client_code"]
    narrow = order[: client_code.end - 2] + order[client_code.end :]
    return talk.send(CLIENT, narrow + b"\n").wait(0.004).close(EXCHANGE).wire.segments


def ibbs_clean() -> Sent:
    talk = _talk_on(9603, IBBS).log_on().say(7710, text="BIDDING IS OPEN")
    talk.say(6002).wait(0.008).say(7002).wait(2).say(6003, quantity=400).wait(0.007).say(7003, quantity=400)
    records = (talk.message(7007, bid_id=f"660000{n}", application_number=f"880000{n}") for n in (1, 2, 3))
    talk.say(6007).wait(0.02).send(EXCHANGE, SEPARATOR.join(records) + b"\n").log_off()
    source, group = GATEWAY._replace(port=9700), endpoint("233.252.0.7", 9700)
    demand = [
        Datagram(talk.wire.time + n * 10**8, source, group, Talk(MULTICAST).message(code) + b"\n")
        for n, code in enumerate((9002, 9003, 9004), 1)
    ]
    return [*talk.wire.segments, *demand]


def ibbs_faulty() -> Sent:
    bid = {"depository": "CDSL", "dp_id": "0", "client_id": "20004711"}
    talk = _talk_on(9603, IBBS).log_on().say(6002, **bid).wait(0.009)
    talk.say(7002, **bid, bid_id="", error_code=1, text="INVALID BENEFICIARY ID")
    return talk.log_off().wire.segments


SAMPLES: dict[str, Callable[[], Sent]] = {
    f"{script.__name__.replace('_', '-')}.pcap": script
    for script in (
        nnf_clean, nnf_rejected, nnf_reconnect_loop, nnf_lossy, iml_clean, iml_faulty,
        ibbs_clean, ibbs_faulty,
    )
}  # fmt: skip

if __name__ == "__main__":
    for name, script in SAMPLES.items():
        with (Path(__file__).parent / name).open("wb") as file:
            write_pcap(file, packets(script()))
