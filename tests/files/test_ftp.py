import pytest

import exwire as library
from exwire import _limits
from exwire._synthetic.wire import GATEWAY, MEMBER, Wire
from files import samples as s
from support import Analysed

RECORDING = s.FOLDER / "ftp.pcap"
CLIENTS = b"20456,05042021,40\r\n" + b"".join(b"K%04d,\r\n" % number for number in range(40))


def transfer(content, command=f"RETR out/{s.UCC}", result="226 Done", before=(), closed=True, size=100):
    """The segments before the data connection, its own, and those after it."""
    control, data = Wire(), Wire(MEMBER._replace(port=40002), GATEWAY._replace(port=50000), segment_size=size)
    lines = [
        "220-Welcome",
        "220 Ready",
        "OPTS UTF8 ON",
        "200 Yes",
        "USER desk",
        "331 Go on",
        "PASS secret",
        "230 In",
    ]
    for line in [
        *lines,
        "EPSV",
        "229 Entering Extended Passive Mode (|||50000|)",
        *before,
        command,
        "150 Open",
    ]:
        control.send("exchange" if line[0].isdigit() else "client", line.encode() + b"\r\n")
    start = len(control.segments)
    data.send("exchange", content)
    if closed:
        data.close("exchange")
        control.send("exchange", result.encode() + b"\r\n")
    return control.segments[:start], data.segments, control.segments[start:]


def test_a_recording_of_ftplib_and_pyftpdlib():
    """Passive and active, each in both directions, beside a listing and a foreign file."""
    report = library.check(RECORDING)
    assert [(each.protocol, each.messages, each.user) for each in report.sessions] == [
        (protocol, count, "member20456")
        for protocol, count in (("mse-file", 2), ("mse-file", 2), ("nnf-file", 3), ("mse-file", 3))
    ]
    senders = {
        each.session: each.sender for each in library.analyse(RECORDING) if isinstance(each, library.Message)
    }
    assert senders == {1: "exchange", 2: "client", 3: "exchange", 4: "client"}
    assert [(f.session, f.field, f.line, f.column, f.blame) for f in report.findings] == [
        (4, "disabled_on", 3, 33, "client")
    ]


def test_the_password_is_never_shown(exwire):
    assert b"inventedFtpPass7" in RECORDING.read_bytes()
    shown = exwire("check", RECORDING).out + exwire("dump", RECORDING, "--reveal").out
    assert ("member20456" in shown, "FtpPass" in shown) == (True, False)


@pytest.mark.parametrize("command", [f"RETR {s.UCC}", "RETR latest.txt"])
def test_a_file_is_known_by_its_name_or_its_columns(command):
    result = Analysed(*transfer(CLIENTS, command))
    assert (result.session.messages, result.findings) == (41, [])


@pytest.mark.parametrize("first", [8, 11, 12])
def test_the_capture_may_start_after_the_login(first):
    before, data, after = transfer(CLIENTS.replace(b"05042021", b"06042021"))
    result = Analysed(before[first:], data, after)
    assert (result.error.field, result.engine.other_traffic()) == (
        "file_date",
        {("TCP connection", "FTP"): 1},
    )


def test_only_so_many_transfers_wait_to_be_announced(monkeypatch):
    monkeypatch.setattr(_limits, "UNANNOUNCED_TRANSFERS", 1)
    before, data, after = transfer(CLIENTS)
    other = Wire(MEMBER._replace(port=40003))
    other.send("client", CLIENTS)
    other.close()
    assert Analysed(before[11:], data, other.segments, after).events == []


def test_a_loss_costs_its_lines_and_blames_nobody():
    before, data, after = transfer(CLIENTS.replace(b"K0038", b"FARTOOLONGCODE"))
    for lost in (3, 4, 5):
        result = Analysed(before, data[:lost] + data[lost + 1 :], after)
        assert result.rules == ["capture.gap", "field.length"]
        assert result.error.line is None


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (CLIENTS[:10], {"closed": False}),
        (CLIENTS[:150], {"result": "426 Aborted"}),
        (CLIENTS[7:], {"before": ["REST 7", "350 Go on"]}),
    ],
)
def test_part_of_a_file_is_judged_as_a_part(content, options):
    assert Analysed(*transfer(content, **options)).rules == ["capture.incomplete"]


@pytest.mark.parametrize(("content", "command"), [(CLIENTS, "LIST"), (bytes(range(256)) * 400, "RETR a.iso")])
def test_other_transfers_are_left_alone(content, command):
    result = Analysed(*transfer(content, command, size=1460))
    assert (result.events, result.engine.other_traffic()["TCP connection", "FTP data"]) == ([], 1)


def test_a_file_past_the_limit_is_checked_as_far_as_that(monkeypatch):
    monkeypatch.setattr(_limits, "CONTENT_BYTES", 200)
    result = Analysed(*transfer(CLIENTS))
    assert (result.rules, result.session.messages) == (["message.unreadable"], 23)


def test_a_transfer_whose_start_is_lost_with_its_handshake_blames_nobody():
    before, data, after = transfer(CLIENTS)
    result = Analysed(before, data[:1], data[4:], after)
    assert (result.rules, result.session.messages > 0) == (["capture.incomplete"], True)
