import shutil
import ssl
import subprocess

import pytest

import exwire as library
from exwire import _limits
from exwire._analysis.engine import Engine
from exwire._analysis.message import Message
from exwire._options import make_options
from exwire._protocols.iml import IML
from exwire._synthetic.talk import Talk
from exwire._synthetic.wire import Wire, endpoint
from exwire._tls import tshark
from http_apis import clients as c
from http_apis.clients import ACCEPTED, HOLDING, LOGGED_IN, talk, upload
from http_apis.tls import TlsWire
from support import SAMPLES, Analysed, as_packets, run_exwire

KEYLOG = SAMPLES / "http" / "tls.keylog"
RECORDINGS = [SAMPLES / "http" / f"mse-tls-{version}.pcap" for version in ("1.2", "1.3")]
FAULTY = upload(HOLDING | {"totalQty": 1})
needs_tshark = pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is not installed")


@pytest.fixture
def keylog(tmp_path):
    return tmp_path / "keys"


def causes(report):
    return [(each.rule, each.cause) for each in report.findings]


@needs_tshark
@pytest.mark.parametrize("recording", RECORDINGS, ids=lambda path: path.stem)
def test_a_recording_of_a_real_client(recording):
    report = library.check(recording, tls_keylog=KEYLOG)
    assert [(each.protocol, each.messages, each.exchange) for each in report.sessions] == [
        ("mse-api", 8, "127.0.0.1:8443")
    ]
    assert [(each.message, each.predicts) for each in report.findings] == [(3, 914), (4, None)]
    command = ["tshark", "-r", recording, "-o", f"tls.keylog_file:{KEYLOG}", "-d", "tcp.port==8443,tls"]
    frames = subprocess.check_output(
        [*command, "-Y", "http", "-T", "fields", "-e", "frame.number"], text=True
    )
    records = library.analyse(recording, tls_keylog=KEYLOG)
    assert [str(each.frame) for each in records if isinstance(each, library.Message)] == frames.split()


@needs_tshark
def test_secrets_inside_a_piped_pcapng():
    command = ["editcap", "--inject-secrets", f"tls,{KEYLOG}", RECORDINGS[1], "-"]
    done = run_exwire("check", "-", input=subprocess.check_output(command), text=False)
    assert (done.returncode, b"code 914" in done.stdout) == (1, True)


def test_what_is_missing_is_said(keylog, monkeypatch):
    assert causes(library.check(RECORDINGS[0])) == [("capture.encrypted", "no-keylog")]
    keylog.write_text("# nothing\n")
    assert "does not hold the secrets" in library.check(RECORDINGS[0], tls_keylog=keylog).findings[0].text
    monkeypatch.setattr(shutil, "which", lambda *names, **options: None)
    assert causes(library.check(RECORDINGS[0], tls_keylog=KEYLOG)) == [("capture.encrypted", "no-tshark")]


@needs_tshark
def test_tshark_is_not_awaited_for_ever(monkeypatch):
    monkeypatch.setattr(_limits, "TSHARK_WAIT", 1)
    assert "did not finish" in library.check(RECORDINGS[0], tls_keylog=KEYLOG).findings[0].text


@needs_tshark
def test_connections_share_one_tshark_and_keep_their_order(keylog, monkeypatch):
    runs, real = [], tshark.decrypt
    monkeypatch.setattr(tshark, "decrypt", lambda *arguments: runs.append(1) or real(*arguments))
    wires = [Wire(endpoint("192.0.2.10", 40000 + number)) for number in range(5)]
    large = upload(*(HOLDING | {"ucc": str(hash((number, 1)))} for number in range(9000)))
    talk(*LOGGED_IN, large, ACCEPTED, wire=TlsWire(keylog, ssl.TLSVersion.TLSv1_2, wires[0]))
    talk(*LOGGED_IN, wire=wires[1])
    Talk(IML, TlsWire(keylog, wire=wires[2])).log_on().send("client", b"")
    talk(c.request("/", b"", method="GET"), c.response(b"hello"), wire=TlsWire(keylog, wire=wires[3]))
    talk(
        c.request("proxied.example:443", b"", method="CONNECT"),
        b"HTTP/1.1 200 OK\r\n\r\n",
        wire=wires[4],
        close=False,
    )
    talk(*LOGGED_IN, wire=TlsWire(keylog, wire=wires[4]))
    result = Analysed(*(wire.segments for wire in wires), tls_keylog=keylog)
    found = [(each.client.port, each.protocol.name, each.messages) for each in result.sessions]
    assert found == [(40000, "mse-api", 4), (40001, "mse-api", 2), (40002, "iml", 2), (40004, "mse-api", 2)]
    assert (result.findings, runs) == ([], [1])


@needs_tshark
def test_a_loss_blames_nobody(keylog):
    segments = talk(*LOGGED_IN, upload(HOLDING), ACCEPTED, upload(HOLDING), ACCEPTED, wire=TlsWire(keylog))
    for lost in (-5, -6, -7):
        result = Analysed(segments[:lost] + segments[lost + 1 :], tls_keylog=keylog)
        assert result.rules == ["capture.gap"]


@needs_tshark
def test_a_live_connection_is_decrypted_as_it_goes(keylog):
    wire = TlsWire(keylog)
    engine, numbers, fed = Engine(make_options(tls_keylog=keylog)), [], 0
    for messages in (LOGGED_IN, (FAULTY, ACCEPTED)):
        packets = as_packets(talk(*messages, wire=wire, close=False))
        events = engine.feed(packets[fed:]) + engine.tick(packets[-1][1] + _limits.MESSAGE_WAIT)
        numbers.append([each.number for each in events if isinstance(each, Message)])
        fed = len(packets)
    assert numbers == [[1, 2], [3, 4]]


@needs_tshark
def test_what_is_held_is_bounded(keylog, monkeypatch):
    monkeypatch.setattr(_limits, "TLS_BYTES", 2000)
    result = Analysed(talk(*LOGGED_IN, FAULTY, wire=TlsWire(keylog), close=False), tls_keylog=keylog)
    assert result.error.predicts == 914
    assert "waiting at once" in result.findings[-1].text


@needs_tshark
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.partition("\n")[2].encode("utf-8-sig"),
        lambda text: text.replace("\n", " \n  ").replace("SECRET ", "SECRET\t").encode(),
    ],
)
def test_a_key_log_may_come_from_any_editor(keylog, save):
    keylog.write_bytes(save(KEYLOG.read_text()))
    assert causes(library.check(*RECORDINGS, tls_keylog=keylog)) == causes(
        library.check(*RECORDINGS, tls_keylog=KEYLOG)
    )
