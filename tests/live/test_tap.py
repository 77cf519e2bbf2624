import asyncio
import os
import random
import select
import signal
import socket
import struct
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier
from unittest.mock import Mock

import pytest

from exwire._live.relay import Route
from exwire._protocols.iml import IML
from exwire._protocols.nnf import NNF
from exwire._sandbox.member import Member
from exwire._synthetic.talk import Talk
from live.rig import (
    ANY_PORT,
    PATIENCE,
    address_of,
    checked,
    eventually,
    example,
    is_alive,
    listener,
    needs,
    on_linux,
    read_all,
    rules,
    tshark,
)

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends signals")


def tap_to(start, address, *arguments):
    return start("tap", "--listen", "0", "--to", address, *arguments)


def connect(address):
    return socket.create_connection(address, PATIENCE)


def reset(connection):
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    connection.close()


@pytest.fixture
def ends(start):
    """A client's socket and the target's, with a tap between them."""
    with listener() as server:
        tap = tap_to(start, address_of(server))
        with connect(tap.address) as client, server.accept()[0] as target:
            target.settimeout(PATIENCE)
            yield client, target, tap


@needs("tshark")
def test_findings_show_and_the_written_capture_has_the_same(start, tmp_path):
    exchange, written = start("sandbox", "nnf", "--listen", ANY_PORT).address, tmp_path / "tap.pcapng"
    tap = tap_to(start, exchange, "--write", written)
    assert tap.address.host == "127.0.0.1"
    assert example("nnf_socket_client.py", tap.address).returncode == 0
    example("nnf_socket_client.py", tap.address, "--mistake", "checksum")
    tap.says(r"error\[nnf.checksum\].*Session 2: dropped")
    assert tap.interrupt() == 0
    report = checked(written)
    assert rules(report) == ["nnf.checksum", "session.dropped"]
    for session in report["sessions"]:
        assert session["exchange"] == str(exchange)
        assert session["verdict"] in " ".join(tap.out.split())
    checksums = ["-o", "tcp.check_checksum:TRUE", "-o", "ip.check_checksum:TRUE"]
    assert tshark(written, *checksums, "-Y", "tcp.analysis.flags || tcp.checksum.status != 1") == ""
    assert "Monsoon" not in tap.out + tap.err


@needs("tshark")
def test_wireshark_reassembles_a_bulk_transfer_from_the_written_capture(start, tmp_path):
    data = random.Random(1).randbytes(1_000_000)
    with listener() as server, ThreadPoolExecutor() as pool:
        tap = tap_to(start, address_of(server), "--write", written := tmp_path / "bulk.pcapng")
        with connect(tap.address) as client, server.accept()[0] as target:
            received = pool.submit(read_all, target)
            client.sendall(data)
            client.shutdown(socket.SHUT_WR)
            assert received.result() == (data, False)
    tap.interrupt()
    payloads = tshark(written, "-T", "fields", "-e", "tcp.payload")
    assert bytes.fromhex("".join(payloads.split())) == data
    assert tshark(written, "-Y", "tcp.analysis.flags") == ""


def test_200_clients_at_once_get_their_own_bytes_back(start):
    count = 200
    everyone = Barrier(count, timeout=PATIENCE)

    def echo(server):
        with server.accept()[0] as connection:
            everyone.wait()
            connection.sendall(read_all(connection)[0][::-1])

    def ask(seed):
        data = random.Random(seed).randbytes(1 + seed * 500)
        with connect(address) as connection:
            connection.sendall(data)
            connection.shutdown(socket.SHUT_WR)
            return read_all(connection) == (data[::-1], False)

    with listener() as server, ThreadPoolExecutor(2 * count) as pool:
        address = tap_to(start, address_of(server)).address
        for _ in range(count):
            pool.submit(echo, server)
        assert all(pool.map(ask, range(count)))


@pytest.mark.parametrize("first", [0, 1], ids=["client", "target"])
def test_a_half_close_is_passed_on_and_the_other_way_stays_open(ends, first):
    closer, other = ends[first], ends[1 - first]
    closer.sendall(b"question")
    closer.shutdown(socket.SHUT_WR)
    assert read_all(other) == (b"question", False)
    other.sendall(b"answer")
    other.close()
    assert read_all(closer) == (b"answer", False)


@on_linux
@pytest.mark.parametrize("first", [0, 1], ids=["client", "target"])
def test_a_reset_is_passed_on_after_the_bytes_before_it(ends, first):
    ends[first].sendall(b"last words" * 1000)
    reset(ends[first])
    assert read_all(ends[1 - first]) == (b"last words" * 1000, True)


@on_linux
async def test_a_target_that_resets_before_the_tap_sees_the_connection_still_has_its_say():
    outlet = Mock(full=False)
    with listener() as server:
        route = Route(ANY_PORT, address_of(server))
        serving = asyncio.create_task(route.serve(outlet))
        with route.listener, connect(route.address) as client:
            while not select.select([server], [], [], 0)[0]:
                await asyncio.sleep(0)
            # These block the loop, so the tap learns of the connection and its reset together.
            target = server.accept()[0]
            target.sendall(b"too many logons")
            reset(target)
            assert await asyncio.to_thread(read_all, client) == (b"too many logons", True)
            serving.cancel()
    outlet.note.assert_not_called()


@on_linux
def test_it_relays_while_the_analysis_stands_still_and_says_what_that_missed(ends):
    client, target, tap = ends
    block, count = random.Random(2).randbytes(1 << 20), 80

    def send():
        for _ in range(count):
            client.sendall(block)

    tap.popen.send_signal(signal.SIGSTOP)
    with ThreadPoolExecutor() as pool, target.makefile("rb") as received:
        pool.submit(send)
        assert all(received.read(len(block)) == block for _ in range(count))
    tap.popen.send_signal(signal.SIGCONT)
    tap.says(r"capture.dropped\]: [\d,]+ packets dropped by the tap")


@on_linux
def test_it_relays_when_the_analysis_fails(start):
    code = (
        "from exwire._analysis.engine import Engine; feed = Engine.feed\n"
        "Engine.feed = lambda self, packets: 1 / 0 if packets else feed(self, packets)\n"
        "from exwire_tui._main import main; main()"
    )
    exchange = start("sandbox", "iml", "--listen", ANY_PORT).address
    tap = start("tap", "--listen", "0", "--to", exchange, program=[sys.executable, "-c", code])
    with Member(IML, tap.address) as member:
        member.log_on()
        tap.says(r"The analysis failed \(ZeroDivisionError\)")
        assert member.ask(1000)("reply_code") == 0


@on_linux
def test_it_relays_when_the_report_fails(start):
    code = (
        "from exwire_tui._live.narrator import Narrator; Narrator._opened = lambda *_: 1 / 0\n"
        "from exwire_tui._main import main; main()"
    )
    exchange = start("sandbox", "iml", "--listen", ANY_PORT).address
    tap = start("tap", "--listen", "0", "--to", exchange, program=[sys.executable, "-c", code])
    with Member(IML, tap.address) as member:
        member.log_on()
        tap.says("could not be reported")
        assert member.ask(1000)("reply_code") == 0


def test_a_client_is_not_blamed_while_the_target_keeps_it_waiting(start):
    with listener() as server, ThreadPoolExecutor() as pool:
        stalled, witness = tap_to(start, address_of(server)), tap_to(start, address_of(server))
        with Member(IML, stalled.address) as member, server.accept()[0] as target:
            member.send(member.request(1130))
            target.sendall(Talk(IML).message(1131) + b"\n")
            orders = member.request(1000) * 20_000
            pool.submit(member.send, orders)
            stalled.says("Session 1")
            # The same timer, running out twice on another tap, shows that the stall has lasted.
            for session in (1, 2):
                with Member(IML, witness.address) as forgetful:
                    forgetful.send(forgetful.request(1130)[:-1])
                    witness.says(f"message.terminator.*session {session}")
            with target.makefile("rb") as received:
                received.readline()
                assert received.read(len(orders)) == orders
    stalled.interrupt()
    assert "0 errors" in stalled.out


def test_an_unreachable_target_is_explained_and_the_tap_goes_on(start):
    with socket.socket() as server:
        server.bind(ANY_PORT)
        tap = tap_to(start, address_of(server))
        address = tap.address
        with pytest.raises(ConnectionResetError), connect(address) as client:
            client.recv(1)
        tap.says(f"Cannot reach {address_of(server)}: connection refused")
        server.listen()
        with connect(address) as client, server.accept()[0] as target:
            target.sendall(b"up")
            assert client.recv(2) == b"up"


@on_linux
@pytest.mark.parametrize(("victim", "outcome"), [("target", "dropped"), ("client", "clean")])
def test_killing_either_end_loses_nothing_seen(start, tmp_path, victim, outcome):
    exchange, written = start("sandbox", "nnf", "--listen", ANY_PORT), tmp_path / "kept.pcapng"
    tap = tap_to(start, exchange.address, "--write", written)
    code = (
        "import sys; from exwire._sandbox.member import Member; from exwire._protocols.nnf import NNF\n"
        f"member = Member(NNF, {tuple(tap.address)}).log_on(); member.ask(2002)\n"
        "print('ordered', flush=True); member.socket.recv(1)"
    )
    client, children = start(program=[sys.executable, "-c", code]), tap.children()
    client.says("ordered")
    (exchange if victim == "target" else client).popen.kill()
    tap.says(f"Session 1: {outcome}")
    assert tap.interrupt() == 0
    (session,) = checked(written)["sessions"]
    assert (session["messages"], session["outcome"]) == (13, outcome)
    assert not any(map(is_alive, children.values()))


@on_linux
def test_stopping_the_tap_blames_neither_side(start, tmp_path):
    tap = tap_to(start, start("sandbox", "nnf", "--listen", ANY_PORT).address)
    with Member(NNF, tap.address) as member:
        member.log_on()
        assert tap.interrupt() == 0
    assert "0 errors and 0 warnings in 1 session (1 clean), 11 messages" in tap.out


@on_linux
def test_the_relay_and_exwire_do_not_outlive_each_other(start):
    with listener() as server:
        first, second = tap_to(start, address_of(server)), tap_to(start, address_of(server))
        assert first.address != second.address
        relay = first.child("relay")
        first.popen.kill()
        eventually(lambda: not is_alive(relay))
        os.kill(second.child("relay"), signal.SIGKILL)
        assert second.wait() == 2
        assert "the relay was killed by signal 9" in second.err


def test_wrong_addresses_are_explained(exwire):
    with listener() as server:
        taken = address_of(server)
        ran = exwire("tap", "--listen", taken, "--to", taken)
    assert ran.status == 2
    assert f"cannot listen on {taken}: address already in use" in ran.err
    assert "to itself" in exwire("tap", "--listen", taken, "--to", taken).err
    assert "cannot be 0" in exwire("tap", "--listen", "0", "--to", "0").err
    for wrong in ("127.0.0.1", "127.0.0.1:70000", "::1:80", "127.0.0.1:²"):
        assert "is not HOST:PORT" in exwire("tap", "--listen", "0", "--to", wrong).err
