"""Generate large captures of invented traffic."""

import heapq
import random
import string
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from exwire._capture.writer import write_pcap
from exwire._description.layout import CLIENT, EXCHANGE
from exwire._protocols.ibbs import IBBS
from exwire._protocols.iml import IML
from exwire._protocols.nnf import NNF
from exwire._protocols.nnf.frames import wrapped
from exwire._synthetic.examples import ORDER_NUMBER
from exwire._synthetic.talk import Talk
from exwire._synthetic.wire import GATEWAY, MORNING, Segment, Wire, endpoint, packets

MEGABYTE = 1_000_000
_PACKET_OVERHEAD = 70
_SCHEMES = [f"DEMO{number:03}" for number in range(200)]
Traffic = Iterator[Segment]


def _investor(dice: random.Random) -> tuple[str, str, str]:
    words = ("".join(dice.choices(string.ascii_uppercase, k=dice.randint(4, 11))) for _ in range(2))
    pan = "".join(dice.choices(string.ascii_uppercase, k=5)) + f"{dice.randrange(10**4):04}Z"
    return f"C{dice.randrange(10**6):06}", " ".join(words), pan


def _nnf_order(talk: Talk, dice: random.Random, number: int, faulty: bool) -> None:
    code, name, pan = _investor(dice)
    order = {
        "symbol": dice.choice(_SCHEMES),
        "client_code_1": code,
        "client_name_1": name.lower() if faulty else name,
        "pan_1": pan,
        "depository_client_id": f"{dice.randrange(10**8):08}",
        "amount": dice.randrange(2, 400) * 500,
        "echo_back": number.to_bytes(4),
    }
    if (kind := dice.random()) < 0.2:
        order |= {"buy_sell": 2, "purchase_type": 0, "amount": 0, "quantity": dice.randrange(1, 10**6) / 1000}
    elif kind < 0.4:
        order |= {
            **dict.fromkeys(("depository_code", "depository_id", "depository_client_id"), ""),
            "depository_settlement": "N",
            "address_1": f"{number} {name} ROAD",
            "city": "BENGALURU",
            "state": "KA",
            "pin_code": 560001,
            "mobile": f"9{dice.randrange(10**9):09}",
            "bank_name": "DEMO BANK",
            "bank_account": str(dice.randrange(10**12)),
            "bank_account_type": "SB",
            "payout_mechanism": 2,
        }
    if number % 90 == 0:
        talk.say(15000)
    talk.say(2002, **order)
    talk.say(2073, **order, order_number=ORDER_NUMBER + number, **({"message_length": 1} if faulty else {}))


def _iml_order(talk: Talk, dice: random.Random, number: int, faulty: bool) -> None:
    order = {
        "scheme_code": dice.choice(_SCHEMES),
        "client_code": _investor(dice)[0],
        "amount": "1.5" if faulty else dice.randrange(2, 400) * 500,
        "reference": f"R{number}",
    }
    talk.say(1000, **order, mobile=f"9{dice.randrange(10**9):09}")
    talk.say(1001, **order, order_number=str(10**6 + number), **({"action": "XXX"} if faulty else {}))


def _ibbs_bid(talk: Talk, dice: random.Random, number: int, faulty: bool) -> None:
    _, name, pan = _investor(dice)
    bid = {
        "application_number": str(10**7 + number),
        "applicant_name": name,
        "pan": pan[1:] if faulty else pan,
        "client_id": f"{dice.randrange(10**8):08}",
        "quantity": dice.randrange(1, 14) * 200,
        "vendor_order_id": f"V{number}",
    }
    talk.say(6002, **bid)
    talk.say(7002, **bid, bid_id=str(10**6 + number), **({"action_time": "NOW"} if faulty else {}))


_ORDERS = {NNF: _nnf_order, IML: _iml_order, IBBS: _ibbs_bid}


def _wire(index: int, port: int, time: int = MORNING) -> Wire:
    client = endpoint(f"10.{index >> 22 & 255}.{index >> 14 & 255}.1", 40000 + index % 2**14)
    return Wire(client, GATEWAY._replace(port=port), time=time, initial=(index * 7919, index * 104729))


def _drained(wire: Wire) -> list[Segment]:
    segments, wire.segments = wire.segments, []
    return segments


def _size(segments: list[Segment]) -> int:
    return sum(len(segment.payload) + _PACKET_OVERHEAD for segment in segments)


def _session(index: int, protocol, size: float, *, faulty: bool = False, start: int = MORNING) -> Traffic:
    """Orders with varied values, each confirmed. NNF's are checked against downloaded masters."""
    dice = random.Random(index)
    talk = Talk(protocol, _wire(index, 9601 + list(_ORDERS).index(protocol), start)).log_on()
    for token, symbol in enumerate(_SCHEMES if protocol is NNF else ()):
        talk.say(wrapped(NNF[7304], NNF[7305]), symbol=symbol, token=token)
    number = 0
    while size > 0:
        number += 1
        _ORDERS[protocol](talk, dice, number, faulty)
        segments = _drained(talk.wire)
        size -= _size(segments)
        yield from segments
    yield from talk.log_off().wire.segments


def _download(index: int, size: float) -> Traffic:
    wire, body = _wire(index, 80), random.Random(index).randbytes(1460 * 2)
    wire.send(CLIENT, b"GET /backup HTTP/1.1\r\nHost: files.example\r\n\r\n")
    wire.send(EXCHANGE, b"HTTP/1.1 200 OK\r\nContent-Type: application/octet-stream\r\n\r\n")
    while size > 0:
        wire.send(EXCHANGE, body)
        wire.acknowledge(CLIENT)
        segments = _drained(wire)
        size -= _size(segments)
        yield from segments
    wire.close(EXCHANGE)
    yield from wire.segments


def _in_time_order(*flows: Traffic) -> Traffic:
    return heapq.merge(*flows, key=lambda segment: segment.time)


def mixed(size: float, *, faulty: bool = False) -> Traffic:
    """Rounds of eight sessions at once and up to 250 MB: half NNF by volume, then IML and iBBS."""
    shares = [(NNF, 0.125)] * 4 + [(IML, 0.2)] * 2 + [(IBBS, 0.05)] * 2
    rounds = max(round(size / (250 * MEGABYTE)), 1)
    for turn in range(rounds):
        start = MORNING + turn * 60 * 10**9
        yield from _in_time_order(
            *(
                _session(
                    turn * len(shares) + index + 1,
                    protocol,
                    size / rounds * share,
                    faulty=faulty,
                    start=start,
                )
                for index, (protocol, share) in enumerate(shares)
            )
        )


def faulty(size: float) -> Traffic:
    """As `mixed`, with a fault in every order and every reply."""
    return mixed(size, faulty=True)


def foreign(size: float) -> Traffic:
    """95% web downloads."""
    return _in_time_order(mixed(size * 0.05), *(_download(1000 + n, size * 0.95 / 20) for n in range(20)))


def short_connections(count: float) -> Traffic:
    """Each logs on and off."""
    for index in range(int(count)):
        protocol = (IML, IBBS)[index % 2]
        yield from (
            Talk(protocol, _wire(index, 9602, MORNING + index * 10**7)).log_on().log_off().wire.segments
        )


def capture(traffic: Callable[[float], Traffic], size: float) -> Path:
    """The capture's path in the temporary folder. It is generated once and then kept."""
    path = Path(tempfile.gettempdir(), "exwire-benchmarks", f"{traffic.__name__}-{int(size)}.pcap")
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
            write_pcap(file, packets(traffic(size)))
        Path(file.name).replace(path)
    return path


if __name__ == "__main__":
    print(capture(globals()[sys.argv[1]], float(sys.argv[2])))
