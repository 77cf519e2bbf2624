"""Go past each limit on a size, a count or a depth, with little memory.

Nearly every input also holds one ordinary fault. That it is the only accusation shows both that the
rest was checked and that the limit got nobody blamed.
"""

import gzip
import io
import shutil
import struct
import sys
import zipfile
from itertools import chain

import openpyxl
import pytest

from exwire import _limits
from exwire._capture.connection import SYN
from exwire._capture.writer import PcapngEncoder
from exwire._limits import MEBIBYTE
from exwire._protocols.ibbs import IBBS
from exwire._protocols.iml import IML
from exwire._protocols.nnf import NNF
from exwire._synthetic.talk import Talk
from exwire._synthetic.wire import GATEWAY, MEMBER, MORNING, Segment, Wire, endpoint
from files import samples as s
from files.test_ftp import CLIENTS, transfer
from http_apis import clients as c
from http_apis.tls import TlsWire
from safety.capped import check_capped, run_capped
from support import SAMPLES, as_packets, saved

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")

#: The limits that a test here goes past.
TESTED = set()
BAD_BID, BAD_TOTAL, BAD_DEAL = ["field.pan"], ["field.conflict"], ["field.value"]
WRONG_TOTAL = c.upload(c.HOLDING | {"totalQty": 1})
LARGE = {"segment_size": 60_000, "pace": 1000}


def past(*names):
    TESTED.update(names)
    return lambda test: test


def client(number):
    return endpoint(f"10.{number >> 16}.{number >> 8 & 255}.{number & 255}", 40000)


def faulty(number=0, **wire):
    """A session whose one fault is BAD_BID."""
    return Talk(IBBS, Wire(client(number), **wire)).log_on().say(6002, pan="WRONG").wire.segments


def syns(count):
    return [Segment(MORNING, client(number), GATEWAY, 1, 0, SYN) for number in range(1000, 1000 + count)]


def framed(frames):
    return [(number, MORNING, 1, frame, len(frame)) for number, frame in enumerate(frames, 1)]


def frames_of(segments):
    return [each.frame() for each in segments]


def pcapng(*traffic):
    return PcapngEncoder.HEADER + b"".join(map(PcapngEncoder().encode, as_packets(*traffic)))


def bomb(start, size, end=b""):
    """gzip whose text has so many blanks between its start and its end."""
    blanks = gzip.compress(b" " * MEBIBYTE)
    return gzip.compress(start) + blanks * (size // MEBIBYTE) + gzip.compress(end)


def upload_of(body):
    return c.api("/upload_holding", body, compress=False, Content_Encoding="gzip")


@pytest.fixture
def check(tmp_path):
    def run(*traffic, options=(), **caps):
        return check_capped(saved(tmp_path / "a.pcap", *traffic), *options, **caps)

    return run


@pytest.fixture
def check_file(tmp_path):
    """The file, and after it one with BAD_DEAL."""

    def run(name, content, **caps):
        after = s.written(tmp_path, "deals.csv", s.changed(s.BLOCK, 2, 7, "Hold"))
        return check_capped(s.written(tmp_path, name, content), after, **caps)

    return run


@past("PACKET_BYTES")
def test_a_packet(tmp_path):
    path = saved(tmp_path / "a.pcap", faulty())
    with path.open("ab") as file:
        file.write(struct.pack("<8xII", 2**32 - 1, 2**32 - 1))
        file.truncate(400 * MEBIBYTE)
    result = check_capped(path)
    assert "a record claims 4,294,967,295 bytes" in result.texts("capture.truncated")[0]
    assert result.accusations == BAD_BID


@past("INTERFACES")
def test_interfaces(tmp_path):
    content = pcapng(faulty()) + PcapngEncoder().declare(1) * _limits.INTERFACES
    result = check_capped(s.written(tmp_path, "a.pcapng", content))
    assert "is damaged after packet" in result.texts("capture.truncated")[0]
    assert result.accusations == BAD_BID


@past("ENCAPSULATION_DEPTH")
def test_encapsulation(check):
    def tagged(number, depth):
        return [each[:12] + b"\x81\0\0\1" * depth + each[12:] for each in frames_of(faulty(number))]

    result = check(
        framed(tagged(1, _limits.ENCAPSULATION_DEPTH) + tagged(2, _limits.ENCAPSULATION_DEPTH - 2))
    )
    assert [each["client"] for each in result.sessions] == [str(client(2))]
    assert result.accusations == BAD_BID


@past("FRAGMENT_BYTES")
def test_fragments(check):
    def fragment(frame, identifier, start, end):
        piece, more = frame[34:][start:end], 0x2000 * (34 + end < len(frame))
        return (
            frame[:16]
            + struct.pack("!HHH", 20 + len(piece), identifier, more | start // 8)
            + frame[22:34]
            + piece
        )

    frames = frames_of(faulty())
    logon, filler = frames[3], frames[3][:34] + bytes(60_000)
    flood = [fragment(filler, number, 0, 50_000) for number in range(2, _limits.FRAGMENT_BYTES // 10_000)]
    frames[3:4] = fragment(logon, 1, 0, 32), *flood, fragment(logon, 1, 32, len(logon))
    result = check(framed(frames))
    assert (len(result.findings("capture.gap")), result.accusations) == (1, BAD_BID)


@past("OPEN_CONNECTIONS")
def test_open_connections(check):
    known, silent, flood = faulty(1), faulty(2), syns(_limits.OPEN_CONNECTIONS)
    result = check(known[:5], silent[:3], flood, known[5:], silent[3:], mebibytes=300)
    assert result.report["tcp_connections"] == len(flood) + 2
    assert ([each["client"] for each in result.sessions], result.accusations) == ([str(client(1))], BAD_BID)


@past("CLOSED_CONNECTIONS")
def test_closed_connections(check):
    wires = [Wire(client(number), pace=0) for number in range(1, _limits.CLOSED_CONNECTIONS + 2)]
    for wire in wires:
        wire.close()
    repeats = [wires[-1].segments[-1], wires[0].segments[-1]]
    result = check(*(wire.segments for wire in wires), repeats, faulty())
    assert (result.report["tcp_connections"], result.accusations) == (len(wires) + 2, BAD_BID)


@past("HELD_BYTES_PER_CONNECTION", "HELD_BYTES")
@pytest.mark.parametrize(
    ("count", "size"),
    [
        (1, _limits.HELD_BYTES_PER_CONNECTION + 120_000),
        (_limits.HELD_BYTES // (3 * MEBIBYTE) + 1, 3 * MEBIBYTE),
    ],
)
def test_bytes_behind_a_hole(check, count, size):
    early, late = [], []
    for number in range(1, count + 1):
        upload = c.upload(c.HOLDING, compress=False, Content_Encoding="gzip", Content_Length=size + 400)
        segments = c.talk(*c.LOGGED_IN, upload + b" " * size, wire=Wire(client(number), **LARGE), close=False)
        late.append(segments.pop(6))
        early += segments
    result = check(early, late, faulty())
    assert (len(result.findings("capture.gap")), result.accusations) == (1, BAD_BID)


@past("PROBE_BYTES_PER_CONNECTION")
def test_what_comes_before_the_first_message(check):
    talk = Talk(IBBS).send("client", b"\x80" * (_limits.PROBE_BYTES_PER_CONNECTION + 1)).send("client", b"\n")
    result = check(talk.log_on(), faulty())
    assert (len(result.sessions), result.accusations) == (1, BAD_BID)


@past("PROBE_BYTES")
def test_undecided_connections(check):
    slow = Talk(IBBS, Wire(segment_size=3)).log_on().wire.segments
    wires = [Wire(client(number)) for number in range(1, 1000)]
    for wire in wires:
        wire.send("client", b"\x80" * 1000)
    traffic = slow[:4], *(wire.segments for wire in wires), slow[4:], faulty()
    assert len(check(*traffic).sessions) == 2
    result = check(*traffic, PROBE_BYTES=100_000)
    assert (len(result.sessions), result.accusations) == (1, BAD_BID)


@past("NUMBERING_PACKETS")
def test_a_session_that_is_silent_at_first(check):
    silent, noise = Talk(IML).log_on().wire.segments, syns(1) * 2 * _limits.NUMBERING_PACKETS
    result = check(silent[:3], faulty(), noise, silent[3:])
    assert ([each["protocol"] for each in result.sessions], result.accusations) == (["ibbs", "iml"], BAD_BID)


@past("LINE_BYTES")
def test_a_line_on_the_wire(check):
    talk = Talk(IBBS, Wire(**LARGE)).log_on().send("client", b"6002" + b"x" * 20 * MEBIBYTE + b"\n")
    assert check(talk.say(6002, pan="WRONG"), mebibytes=100).accusations == ["message.size", *BAD_BID]


@past("PENDING_REQUESTS")
def test_unanswered_requests(check):
    talk = Talk(IBBS, Wire(**LARGE)).log_on()
    talk.send("client", (talk.message(6002) + b"\n") * (_limits.PENDING_REQUESTS + 1))
    result = check(talk.close(), faulty())
    assert result.sessions[0]["warnings"] <= _limits.PENDING_REQUESTS // 2
    assert result.accusations == BAD_BID


def test_unanswered_http_requests_stay_in_step_with_their_replies(check):
    requests = [*[c.upload(c.HOLDING)] * 3, WRONG_TOTAL]
    segments = c.talk(*requests, *[c.ACCEPTED] * 3, c.upload_reply(["R1", 914]))
    result = check(segments, PENDING_REQUESTS=2)
    assert (result.accusations, result.findings("session.unanswered")) == (
        [*BAD_TOTAL, "session.rejected"],
        [],
    )


@past("OPEN_ORDERS")
def test_open_orders(check):
    talk = Talk(IBBS).log_on()
    for number in range(1, 102):
        talk.say(7002, bid_id=str(number))
    result = check(
        talk.say(6003, bid_id="1", symbol="X").say(6003, bid_id="101", symbol="X"), OPEN_ORDERS=100
    )
    assert [each["message"] for each in result.findings("session.stale-order")] == [
        result.sessions[0]["messages"]
    ]


@past("MASTER_RECORDS")
def test_schemes(check):
    talk = Talk(NNF).log_on()
    for symbol in ("FIRST", "SECOND"):
        talk.say(7305, symbol=symbol, security_status=3)
    result = check(talk.say(2002, symbol="FIRST").say(2002, symbol="SECOND"), MASTER_RECORDS=1)
    assert {each["message"] for each in result.findings("session.master")} == {
        result.sessions[0]["messages"] - 1
    }


@past("REMEMBERED_CLIENTS")
def test_clients(check):
    talks = [
        Talk(IBBS, Wire(client(number)._replace(port=port))).log_on().say(6002, pan="WRONG").close()
        for port, number in enumerate((1, 2, 3, 3, 1), 40001)
    ]
    result = check(*talks, REMEMBERED_CLIENTS=2)
    assert [each["same_as"] for each in result.sessions] == [None, None, None, 3, None]


@past("LISTED_FINDINGS")
def test_findings(check_file):
    result = check_file(s.BLOCK, s.changed(s.BLOCK, 2, 7, "Hold") * 20_000, mebibytes=100)
    assert result.accusations == BAD_DEAL * (_limits.LISTED_FINDINGS + 1)
    assert result.sessions[0]["unlisted"][0]["count"] == 20_000 - _limits.LISTED_FINDINGS


@past("CONTENT_BYTES")
def test_a_file(check_file):
    result = check_file(s.BLOCK, bomb(s.text_of(s.BLOCK).encode(), 4096 * MEBIBYTE), mebibytes=600)
    assert result.texts("message.unreadable") == ["The file is larger than 384 MiB, so it was not checked."]
    assert result.accusations == BAD_DEAL


def test_a_file_of_blank_lines_within_the_limit(check_file):
    result = check_file(s.BLOCK, gzip.compress(s.text_of(s.BLOCK).encode() + b",\n" * 25 * MEBIBYTE, 1))
    assert (result.sessions[0]["messages"], result.accusations) == (2, BAD_DEAL)


def test_a_body(check):
    huge = upload_of(bomb(b'{"holdingData":', 4096 * MEBIBYTE))
    result = check(c.talk(huge, c.ACCEPTED, WRONG_TOTAL, wire=Wire(**LARGE), close=False), mebibytes=600)
    assert result.texts("message.unreadable") == ["The body is larger than 384 MiB, so it was not checked."]
    assert result.accusations == BAD_TOTAL


def test_bodies_that_arrive_together(check):
    padded = c.request("/upload_holding", b" " * 3 * MEBIBYTE)
    first, second = (c.talk(padded, wire=Wire(client(n), **LARGE), close=False) for n in (1, 2))
    last = c.talk(WRONG_TOTAL, close=False)
    result = check(first[:-1], second, last, CONTENT_BYTES=4 * MEBIBYTE, options=["--ignore", "field.value"])
    assert "when 4 MiB of bodies were arriving" in result.texts("message.unreadable")[0]
    assert BAD_TOTAL[0] in result.accusations


@past("UNPACKED_BODY_BYTES")
def test_many_large_bodies_are_all_checked(tmp_path):
    body = gzip.decompress(WRONG_TOTAL.partition(b"\r\n\r\n")[2])
    large = upload_of(bomb(body[:-1], 10 * MEBIBYTE, b"}"))
    path = saved(tmp_path / "a.pcap", c.talk(*[large] * 12, *[c.upload_reply(["R1", 914])] * 12))
    done = run_capped("check", path, mebibytes=140, UNPACKED_BODY_BYTES=16 * MEBIBYTE)
    assert (done.returncode, done.stderr) == (1, "")
    assert "12 errors" in done.stdout
    assert '"totalQty": 1' in done.stdout


def test_transfers_that_arrive_together(check):
    content = CLIENTS + b"\r\n" * MEBIBYTE
    before, data, after = transfer(content, size=60_000)
    unannounced = c.talk(content, wire=Wire(client(1), **LARGE), close=False)
    result = check(unannounced, before, data, after, faulty(), CONTENT_BYTES=3 * MEBIBYTE)
    assert result.texts("message.unreadable")[0].startswith("Only the first")
    assert result.accusations == BAD_BID


@past("UNANNOUNCED_TRANSFERS")
def test_transfers_that_wait_for_their_control_connection(check):
    before, data, after = transfer(CLIENTS)
    others = [
        c.talk(CLIENTS, wire=Wire(MEMBER, GATEWAY._replace(port=port)))
        for port in range(1, _limits.UNANNOUNCED_TRANSFERS + 1)
    ]
    for rivals, protocols in ((others[1:], ["ibbs", "mse-file"]), (others, ["ibbs"])):
        result = check(before[8:], data, *rivals, after, faulty())
        assert (sorted(each["protocol"] for each in result.sessions), result.accusations) == (
            protocols,
            BAD_BID,
        )


@past("FILE_LINE_BYTES")
def test_a_line_in_a_file(check_file):
    result = check_file(
        s.BLOCK, bomb(s.text_of(s.BLOCK).encode(), 50 * MEBIBYTE, s.text_of(s.BLOCK).encode())
    )
    assert [each["line"] for each in result.findings("message.unreadable")] == [3]
    assert (result.sessions[0]["messages"], result.accusations) == (3, BAD_DEAL)


def workbook(rows=b"", text="A", padding=0):
    book, plain, changed = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.active.append((text, "EQ", 1))
    book.save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</sheetData>", rows + b"</sheetData>"))
        new.writestr("padding", bytes(padding))
    return changed.getvalue()


def xls_with_a_cell_at(row, column):
    content = (s.FOLDER / s.LOTS).read_bytes()
    place = content.rindex(b"\x7e\x02\x0a\x00") + 4
    return content[:place] + struct.pack("<HH", row, column) + content[place + 4 :]


WORKBOOKS = {
    "unpacks to more than 64 MiB": lambda: workbook(padding=_limits.WORKBOOK_BYTES),
    "spans more than 5,000,000 cells": lambda: workbook(b'<row><c r="XFD1048576"><v>1</v></c></row>'),
    "spans more": lambda: xls_with_a_cell_at(65_535, 80),
    "takes more than 512 MiB": lambda: xls_with_a_cell_at(65_535, 1000),
}


@past("WORKBOOK_BYTES", "WORKBOOK_CELLS", "WORKBOOK_MEMORY")
@pytest.mark.parametrize("words", WORKBOOKS)
def test_a_workbook(check_file, words):
    result = check_file(s.LOTS, WORKBOOKS[words](), mebibytes=600)
    assert (words in result.texts("message.unreadable")[0], result.accusations) == (True, BAD_DEAL)


def test_a_workbook_in_ftp(check):
    before, data, after = transfer(xls_with_a_cell_at(65_535, 1000), f"STOR {s.LOTS}")
    result = check(before, data, after, faulty(), mebibytes=600)
    assert ("takes more than" in result.texts("message.unreadable")[0], result.accusations) == (True, BAD_BID)


@past("HTTP_HEAD_BYTES")
@pytest.mark.parametrize("line", [b"Cookie: x\r\n", b"GET / HTTP/1.1\n"])
def test_a_head(check, line):
    endless = b"POST / HTTP/1.1\r\n" + line * (10 * MEBIBYTE // len(line)) + b"x" * _limits.HTTP_HEAD_BYTES
    result = check(c.talk(*c.LOGGED_IN, endless + b"\r\n\r\n", WRONG_TOTAL, wire=Wire(**LARGE), close=False))
    assert "longer than 65,536 bytes" in result.texts("message.unreadable")[0]
    assert result.accusations == BAD_TOTAL


BIDS = {
    "larger than 1 MiB": lambda: c.request("/", bomb(b"OReq=", 4096 * MEBIBYTE)),
    "nested more than 32 deep": lambda: c.bid(b"<a>" * 100_000),
    "more than 2,000 elements": lambda: c.bid(b"<ORDERINFO>" + b"<ORDER/>" * 80_000 + b"</ORDERINFO>"),
}


@past("XML_BYTES", "XML_ELEMENTS", "NESTING_DEPTH")
@pytest.mark.parametrize("words", BIDS)
def test_a_bid(check, tmp_path, words):
    segments = c.talk(
        BIDS[words](), c.bid(c.xml(c.BID | {"PANNO": "WRONG"})), wire=Wire(**LARGE), close=False
    )
    result = check(segments, options=["--ibbs-key-file", s.written(tmp_path, "key", c.KEY)])
    assert (words in result.texts("message.unreadable")[0], result.accusations) == (True, BAD_BID)


REPLIES = {
    "a long name": b"<ORDERINFO><%s/></ORDERINFO>" % (b"a" * 900_000),
    "no end": b"<ORDERINFO>" * 90_000,
    "declarations": b"<?xml" * 190_000 + b"</ORDERINFO>",
    "open comments": b"<ORDERINFO><![CDATA[%s]]></ORDERINFO>" % (b"<!--" * 200_000),
}


@pytest.mark.parametrize("name", REPLIES)
def test_a_repetitive_reply_within_the_limits(tmp_path, name):
    segments = c.talk(c.bid(c.xml(c.BID)), c.response(REPLIES[name]), wire=Wire(**LARGE))
    done = run_capped("check", saved(tmp_path / "a.pcap", segments))
    assert ("2 messages" in done.stdout, done.stderr) == (True, "")


def test_a_file_that_starts_with_a_long_number(check_file):
    result = check_file(s.BLOCK, "9" * 200_000 + "x\n" + s.text_of(s.BLOCK))
    assert (result.sessions[0]["messages"], result.accusations) == (2, BAD_DEAL)


JSON = {
    "nested more than 32 deep": lambda: b"[" * MEBIBYTE,
    "a list of more than 1,000,000 entries": lambda: b"[" + b"0," * 5_000_000 + b"0]",
    "an object of more than 1,000 entries": lambda: b"[{" + b'"a":0,' * 5_000_000 + b'"a":0}]',
    "value longer than 65,536 bytes": lambda: b'[{"ucc":"' + b"x" * 50 * MEBIBYTE + b'"}]',
    "longer than 65,536 bytes": lambda: b'[{"' + b"x" * 50 * MEBIBYTE + b'":0}]',
}


@past("JSON_ENTRIES", "JSON_KEYS", "JSON_VALUE_BYTES")
@pytest.mark.parametrize("words", JSON)
def test_json(check_file, words):
    result = check_file("upload.json", gzip.compress(b'{"holdingData":' + JSON[words]() + b"}", 1))
    assert (words in result.texts("message.unreadable")[0], result.accusations) == (True, BAD_DEAL)


@past("TLS_BYTES")
@pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is not installed")
def test_tls(check, tmp_path):
    wire = TlsWire(tmp_path / "keys", wire=Wire(**LARGE))
    segments = c.talk(
        *c.LOGGED_IN, WRONG_TOTAL, c.request("/other", bytes(2 * MEBIBYTE)), wire=wire, close=False
    )
    # tshark inherits the cap, and maps a great many libraries.
    result = check(segments, options=["--tls-keylog", tmp_path / "keys"], mebibytes=4096, TLS_BYTES=MEBIBYTE)
    assert "more than 1 MiB of TLS were waiting" in result.texts("capture.encrypted")[0]
    assert result.accusations == BAD_TOTAL


@past("KEY_LOG_BYTES")
def test_a_key_log(check, tmp_path):
    with open(tmp_path / "keys", "wb") as file:
        file.truncate(_limits.KEY_LOG_BYTES + 1)
    result = check(faulty(), options=["--tls-keylog", tmp_path / "keys"])
    assert (result.status, "is larger than 64 MiB" in result.complaint) == (2, True)


def test_secrets_in_a_pcapng(tmp_path):
    size = struct.pack("<I", MEBIBYTE + 20)
    block = struct.pack("<I", 10) + size + b"KSLT" + struct.pack("<I", MEBIBYTE) + bytes(MEBIBYTE) + size
    content = b"".join(chain([gzip.compress(pcapng(faulty()))], [gzip.compress(block)] * 400))
    assert check_capped(s.written(tmp_path, "a.pcapng.gz", content)).accusations == BAD_BID


@past("FILTER_DEPTH")
@pytest.mark.parametrize("opening", ["(", "!"])
def test_a_filter(opening):
    done = run_capped("dump", SAMPLES / "nnf-clean.pcap", "--filter", opening * 100_000 + "nnf")
    assert (done.returncode, done.stderr) == (
        2,
        "exwire: filter, at character 52: nested more than 50 deep\n",
    )


def test_no_limit_is_left_out():
    names = {name for name in vars(_limits) if name.isupper() and not name.endswith("_WAIT")}
    assert names - {"SECOND", "MEBIBYTE"} == TESTED
