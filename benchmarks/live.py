"""Measure the tap and live capture on loopback: `python -m benchmarks.live [--sessions N]`.

It needs Linux. The rows for interfaces need root too, and are left out without it.
"""

import argparse
import hashlib
import os
import random
import re
import signal
import socket
import statistics
import subprocess
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from itertools import count, groupby
from queue import SimpleQueue
from typing import NamedTuple

from benchmarks.measure import EXWIRE, machine
from exwire._live.addresses import LOOPBACK, Address, address_of, parse_address
from exwire._protocols.nnf import NNF
from exwire._sandbox.member import Member
from exwire._synthetic.examples import ORDER_NUMBER
from exwire._synthetic.talk import Talk
from exwire._synthetic.wire import MEMBER

ROUND_TRIPS, CONNECTIONS, BYTES_EACH, FINDINGS, ORDERS_A_SESSION = 2000, 200, 1 << 20, 20, 2
SESSIONS_AHEAD = 100
ADDED_DELAY, FINDING_DELAY, GROWTH = 0.001, 0.25, 1.05


class Running(NamedTuple):
    pid: int
    greeting: str
    #: When each line with a finding was read.
    findings: SimpleQueue[float]
    #: The last lines, once it has ended.
    ending: list[str]

    @property
    def address(self) -> Address:
        return parse_address(self.greeting.split("Listening on ")[1].split()[0])


@contextmanager
def running(*arguments: object) -> Iterator[Running]:
    command = [EXWIRE, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        assert process.stdout
        lines, state = process.stdout, Running(process.pid, process.stdout.readline(), SimpleQueue(), [])

        def read() -> None:
            for line in lines:
                if "error[" in line:
                    state.findings.put(time.perf_counter())
                state.ending[:] = *state.ending[-2:], line.strip()

        (reader := threading.Thread(target=read)).start()
        try:
            yield state
        finally:
            process.send_signal(signal.SIGINT)
            reader.join()


def tap(target: Address, *more: object) -> AbstractContextManager[Running]:
    return running("tap", "--listen", 0, "--to", target, *more)


def show(what: str, figure: str, met: bool | None) -> bool:
    print(f"{what:<44}{figure:<62}{'' if met is None else 'met' if met else 'MISSED'}", flush=True)
    return met is not False


def added_delay(exchange: Address) -> bool:
    """Orders go to one sandbox in turn directly and through the tap, so that load falls on both alike."""
    with tap(exchange) as relay, Member(NNF, exchange) as direct, Member(NNF, relay.address) as tapped:
        times: dict[Member, list[float]] = {direct.log_on(): [], tapped.log_on(): []}
        for _ in range(ROUND_TRIPS):
            for member, taken in times.items():
                order, start = member.request(2002), time.perf_counter()
                member.send(order)
                member.receive()
                taken.append(time.perf_counter() - start)
    without, through = map(statistics.median, times.values())
    figure = f"{(through - without) * 1e3:.2f} ms ({without * 1e3:.2f} direct, {through * 1e3:.2f} tapped)"
    return show("Added to an order's round trip, median", figure, through - without < ADDED_DELAY)


def many_connections() -> bool:
    everyone = threading.Barrier(2 * CONNECTIONS, timeout=120)

    def exchange_bytes(connection: socket.socket, seed: int) -> tuple[bytes, bytes]:
        """The digests of what was sent and of what came."""
        data, came = random.Random(seed).randbytes(BYTES_EACH), hashlib.sha256()

        def send() -> None:
            connection.sendall(data)
            connection.shutdown(socket.SHUT_WR)

        with connection:
            everyone.wait()
            (sender := threading.Thread(target=send)).start()
            while chunk := connection.recv(1 << 16):
                came.update(chunk)
            sender.join()
        return hashlib.sha256(data).digest(), came.digest()

    with (
        socket.create_server((LOOPBACK, 0)) as server,
        tap(address_of(server.getsockname())) as relay,
        ThreadPoolExecutor(2 * CONNECTIONS) as pool,
    ):
        ends = [(socket.create_connection(relay.address), server.accept()[0]) for _ in range(CONNECTIONS)]
        start = time.perf_counter()
        digests = list(
            pool.map(exchange_bytes, (end for pair in ends for end in pair), range(2 * CONNECTIONS))
        )
        seconds = time.perf_counter() - start
    same = sum(client == target[::-1] for client, target in zip(digests[::2], digests[1::2], strict=True))
    figure = f"{same} identical both ways, {2 * CONNECTIONS * BYTES_EACH / 1e6:.0f} MB in {seconds:.1f} s"
    return show(f"{CONNECTIONS} connections at once", figure, same == CONNECTIONS)


def finding_delay(name: str, watcher: Running, address: Address, *, judged: bool = True) -> bool:
    delays = []
    for _ in range(FINDINGS):
        with Member(NNF, address) as member:
            member.ask(2300)
            time.sleep(random.uniform(0.05, 0.3))
            request, start = member.request(1600, alpha_char="XX"), time.perf_counter()
            member.send(request)
            delays.append(watcher.findings.get(timeout=30) - start)
    figure = f"{statistics.median(delays) * 1e3:.0f} ms at the median, {max(delays) * 1e3:.0f} ms at worst"
    return show(f"From packet to finding, {name}", figure, max(delays) < FINDING_DELAY if judged else None)


def _script() -> list[tuple[bool, bytes]]:
    """A session with a refused order in it, as turns: whether the client sends, and what."""
    talk = Talk(NNF).log_on()
    for number in range(ORDERS_A_SESSION):
        talk.say(2002).say(2073, order_number=ORDER_NUMBER + number)
    talk.say(2002, book_type=1).say(2231, error_code=16422).log_off()
    turns = groupby((each for each in talk.wire.segments if each.payload), lambda each: each.source == MEMBER)
    return [(from_client, b"".join(each.payload for each in turn)) for from_client, turn in turns]


def _play(connection: socket.socket, script: list[tuple[bool, bytes]], *, as_client: bool) -> None:
    with connection:
        for from_client, data in script:
            if from_client == as_client:
                connection.sendall(data)
            else:
                connection.recv(len(data), socket.MSG_WAITALL)
        if not as_client:
            connection.recv(1)


def _megabytes(pid: int) -> float:
    """Of the process and its children."""
    query = ["ps", "-o", "rss=", "--pid", str(pid), "--ppid", str(pid)]
    return sum(map(int, subprocess.check_output(query).split())) * 1024 / 1e6


def memory(sessions: int) -> bool:
    """The table of closed connections fills during the first half, so growth is judged after it."""
    script, sizes, played, start = _script(), [], count(), time.monotonic()

    def serve() -> None:
        with suppress(OSError):
            while True:
                _play(server.accept()[0], script, as_client=False)

    with socket.create_server((LOOPBACK, 0)) as server:
        threading.Thread(target=serve, daemon=True).start()
        with tap(address_of(server.getsockname()), "--write", os.devnull) as relay:
            for _ in range(4):
                for _ in range(sessions // 4):
                    _play(socket.create_connection(relay.address), script, as_client=True)
                    # A client that outran the analysis would measure the backlog, which has its own limit.
                    if next(played) >= SESSIONS_AHEAD:
                        relay.findings.get(timeout=60)
                sizes.append(_megabytes(relay.pid))
    counts = re.findall(r"[\d,]+ (?:sessions|messages)", " ".join(relay.ending))
    show(f"A run of {time.monotonic() - start:.0f} s through the tap", " and ".join(counts), None)
    figure = ", ".join(f"{size:.0f}" for size in sizes) + " MB"
    return show("Memory after each quarter, with the relay", figure, max(sizes[2:]) < sizes[1] * GROWTH)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sessions", type=int, default=60_000, help="The length of the long run.")
    sessions = parser.parse_args().sessions
    print(f"{machine()}, load {os.getloadavg()[0]:.1f}")
    with running("sandbox", "nnf", "--listen", 0) as sandbox:
        exchange = sandbox.address
        met = [added_delay(exchange), many_connections()]
        with tap(exchange) as relay:
            met.append(finding_delay("tap", relay, relay.address))
        for program in ("tcpdump", "scapy", "dumpcap") if os.geteuid() == 0 else ():
            with running(
                "check", "-i", "lo", "--capture-with", program, f"tcp port {exchange.port}"
            ) as watcher:
                # dumpcap itself holds packets for up to 0.25 s.
                met.append(finding_delay(program, watcher, exchange, judged=program != "dumpcap"))
    met.append(memory(sessions))
    raise SystemExit(not all(met))


if __name__ == "__main__":
    main()
