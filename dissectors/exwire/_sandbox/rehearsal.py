"""What `exwire demo --live` plays: clients, some of them faulty, that reach sandboxes through the tap."""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import cycle

from exwire._description.protocol import Protocol
from exwire._live.addresses import LOOPBACK, Address
from exwire._live.run import LiveRun
from exwire._live.tap import TapFeed
from exwire._options import make_options
from exwire._protocols import STREAM_PROTOCOLS
from exwire._protocols.ibbs import IBBS
from exwire._protocols.iml import IML
from exwire._protocols.nnf import NNF
from exwire._protocols.nnf.frames import CHECKSUM, md5
from exwire._sandbox.background import in_background
from exwire._sandbox.desk import Exchange
from exwire._sandbox.member import Member
from exwire._sandbox.server import Sandbox

#: A scene yields wherever a person would take a moment.
Scene = Callable[[Member], Iterator[object]]
_BEAT = 0.6
_BEATS_OF_SILENCE = 6
_ANY_PORT = Address(LOOPBACK, 0)


def _orderly_dealer(member: Member) -> Iterator[object]:
    yield member.log_on()
    yield (order := member.ask(2002))
    yield (order := member.change(2040, order, amount=7500))
    yield member.change(2070, order, amount=7500)
    member.log_off()


def _wrong_checksum(member: Member) -> Iterator[object]:
    frame = member.request(2300, checksum=bytes(CHECKSUM.stop - CHECKSUM.start))
    member.send(frame[: CHECKSUM.start] + md5(frame) + frame[CHECKSUM.stop :])
    yield member.receive()


def _short_demat_account(member: Member) -> Iterator[object]:
    yield member.log_on()
    yield member.ask(6002)
    yield member.ask(6002, depository="CDSL", dp_id="0", application_number="8800002")
    yield member.ask(6007)
    member.log_off()


def _stale_cancellation(member: Member) -> Iterator[object]:
    yield member.log_on()
    yield (order := member.ask(2002))
    yield member.change(2040, order, amount=7500)
    yield member.change(2070, order)
    member.log_off()


def _forgotten_newline(member: Member) -> Iterator[object]:
    yield member.log_on()
    yield member.ask(1000)
    member.send(member.request(1000, reference="R0002").rstrip(b"\n"))
    yield from range(_BEATS_OF_SILENCE)


SCENES: tuple[tuple[Protocol, Scene], ...] = (
    (NNF, _orderly_dealer),
    (NNF, _wrong_checksum),
    (IBBS, _short_demat_account),
    (NNF, _stale_cancellation),
    (IML, _forgotten_newline),
)


def _play(addresses: dict[str, Address], over: threading.Event) -> None:
    for protocol, scene in cycle(SCENES):
        with suppress(OSError, EOFError), Member(protocol, addresses[protocol.name]) as member:
            for _ in scene(member):
                if over.wait(_BEAT):
                    return
        if over.wait(_BEAT):
            return


@contextmanager
def rehearsal(*, messages: bool) -> Iterator[LiveRun]:
    options, over = make_options(), threading.Event()
    with ExitStack() as stack:
        sandboxes = [
            stack.enter_context(in_background(Sandbox(Exchange(protocol, options), _ANY_PORT)))
            for protocol in STREAM_PROTOCOLS.values()
        ]
        feed = TapFeed([(_ANY_PORT, sandbox.address) for sandbox in sandboxes])
        feed.greeting = "Invented clients are talking to three sandboxes through the tap."
        run = LiveRun(feed, options, messages=messages)
        stack.callback(run.close)
        stack.callback(over.set)
        addresses = dict(zip(STREAM_PROTOCOLS, feed.addresses, strict=True))
        threading.Thread(target=_play, args=(addresses, over), name="clients", daemon=True).start()
        yield run
