"""What is shown before any key is pressed."""

import pytest

from exwire._description.layout import CLIENT, EXCHANGE
from exwire._protocols.iml import IML
from exwire._protocols.nnf import NNF
from exwire._synthetic.talk import Talk
from exwire._synthetic.wire import Wire
from support import SAMPLES, Analysed, saved
from view.driving import LARGE, SMALL, viewing


@pytest.mark.parametrize("size", [SMALL, LARGE])
async def test_the_worst_session_is_explained_with_the_cursor_on_its_cause(size):
    async with viewing("nnf-clean", "nnf-rejected", "iml-clean", size=size) as user:
        await user.is_on("2 nnf 4711 ✗ rejected 26 2 2", "#sessions")
        await user.sees("refused message 17", "as the scheme master says.", within="#verdict")
        await user.is_on("✗ 17")
        await user.is_on("✗ amount 500", "#fields")
        await user.sees("error[session.master]", "Check the order against the downloaded", within="#notes")
        await user.sees("3 sessions", "? help", "q quit")


async def test_of_a_reconnect_loop_the_first_attempt_is_chosen():
    async with viewing("nnf-reconnect-loop") as user:
        await user.is_on("1 nnf 4711 ✗ dropped", "#sessions")
        await user.sees("MD5 was taken over the whole frame", within="#verdict")
        await user.is_on("→ client 1 ✗ 2300 Sign-on request")
        await user.sees("└ The exchange reset the connection 2 ms after message 2", within="#messages")


async def test_a_refusal_without_a_fault_puts_the_cursor_on_the_request(tmp_path):
    talk = Talk(NNF).log_on().say(2002).say(2231, error_code=16459).log_off()
    async with viewing(saved(tmp_path / "a.pcap", talk)) as user:
        await user.is_on("2002 Order entry")
        await user.sees("The request broke no rule that exwire can see.", within="#verdict")


async def test_a_row_has_time_direction_sequence_name_latency_and_summary():
    async with viewing("nnf-rejected") as user:
        await user.sees(
            "20 23 10:00:08.018000 ← exchange 14 ✓ 2073 Order confirmation 4.5 ms DEMOFUND growth purchase",
            "session.rejected 16459 the amount is outside",
            within="#messages",
        )


async def test_a_wrong_sequence_number_is_marked(tmp_path):
    talk = Talk(NNF).log_on().say(2002, sequence=9).reset()
    async with viewing(saved(tmp_path / "a.pcap", talk)) as user:
        await user.is_on("9✗ ✓ 2002 Order entry nnf.sequence")


async def test_an_ignored_rule_does_not_make_a_wrong_md5_look_right():
    async with viewing("nnf-reconnect-loop", ignore=["nnf.checksum"]) as user:
        await user.sees("1 ✗ 2300 Sign-on request", within="#messages")


async def test_a_gap_stands_in_its_place():
    async with viewing("nnf-lossy") as user:
        await user.is_on("┊ The capture lacks 1,074 bytes from the exchange.")
        await user.sees("tcpdump -B 65536", within="#notes")
        text = user.text("#messages")
        assert (
            text.index("Order modification")
            < text.index("The capture lacks")
            < text.index("Cancellation conf")
        )


async def test_the_strip_shows_trouble_at_its_time_and_a_click_goes_there():
    async with viewing("nnf-rejected") as user:
        await user.sees("10:00:00", "10:00:45", "45 s", within="#timeline")
        marks = user.lines("#timeline")[1]
        assert [x for x, mark in enumerate(marks) if mark == "✗"] == [10, len(marks) - 11]
        await user.pilot.click("#timeline", offset=(len(marks) - 11, 0))
        await user.is_on("2070 Order cancellation")


async def test_a_capture_of_other_traffic_says_what_it_holds(tmp_path):
    wire = Wire()
    wire.send(CLIENT, b"SSH-2.0-OpenSSH_9.2\r\n")
    wire.send(EXCHANGE, b"SSH-2.0-OpenSSH_9.2\r\n")
    async with viewing(saved(tmp_path / "a.pcap", wire.segments), size=SMALL) as user:
        await user.sees("No exchange traffic in 5 packets", "No messages.")
        await user.press(*"jkGgnNwrocye=mxat]", "tab", "j", "l", "y", "tab", "j", "l", "y", "f")
        await user.sees("There are no findings.")


async def test_a_finding_on_the_whole_capture_is_listed(tmp_path):
    path = saved(tmp_path / "cut.pcap", Talk(IML).log_on().log_off())
    path.write_bytes(path.read_bytes()[:-9])
    async with viewing(path) as user:
        await user.press("f")
        await user.sees("capture.truncated (1)")
        await user.press("enter")
        await user.is_on("all", "#sessions")
        await user.sees("the capture as a whole", within="#verdict")


async def test_a_file_has_records_and_no_times():
    async with viewing(SAMPLES / "files" / "MSE-EQ_05042021TRD.TXT") as user:
        await user.is_on("mse-file", "#sessions")
        await user.sees("Fields of message")
        assert "Time" not in user.lines("#messages")[0]


async def test_brackets_and_escape_bytes_are_text(tmp_path):
    hostile = b"[b [/red] [@click=app.quit]\x1b[2J\x07"
    talk = Talk(IML).say(1130, login_id="[b[/]").say(1131, reply_code="101", text=hostile)
    assert Analysed(talk).session.outcome == "rejected"
    async with viewing(saved(tmp_path / "[b.pcap", talk)) as user:
        await user.sees("[b.pcap", "iml [b[/]")
        await user.sees("[b [/red]", within="#verdict")
        await user.filter("[/red]")
        await user.sees('search "[/red]" · 1 message', "[b [/red] [@click=app.quit]\\x1b[2J\\x07")
        await user.press("y")
        for keys in ("", "x", "f"):
            await user.press(*keys)
            assert "".join(user.lines()).isprintable()
        assert user.app.clipboard.replace("\n", "").isprintable()
