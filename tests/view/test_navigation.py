"""Keys, the mouse, and the ways to jump."""

import re

import pytest

from exwire._protocols.nnf import NNF
from exwire._synthetic.examples import ORDER_NUMBER
from exwire._synthetic.talk import Talk
from exwire._synthetic.wire import MEMBER, MORNING, Wire
from exwire_tui._view.actions import MainScreen
from exwire_tui._view.dialogs.help import FILTER_EXAMPLES, KEY_GROUPS
from exwire_tui._view.keys import MAIN_KEYS
from exwire_tui._view.model.query import parse
from support import ROOT, saved
from view.driving import LARGE, SMALL, viewing


@pytest.mark.parametrize("keys", [("down", "up", "end", "home", "pagedown"), ("j", "k", "G", "g", "ctrl+f")])
async def test_arrow_and_vim_keys(keys):
    async with viewing("nnf-rejected", size=SMALL) as user:
        page = user.app.main.messages.page
        for key, row in zip(
            keys, ("▲ 18", "✗ 17", "exchange closed", "Session from", f"▶ {page} "), strict=True
        ):
            await user.press(key)
            await user.is_on(row)


async def test_the_mouse_chooses_sessions_messages_and_footer_keys():
    async with viewing("nnf-rejected", "iml-faulty") as user:
        await user.click("DEMOUSER1", "#sessions")
        await user.sees("The columns slip 2 bytes", within="#verdict")
        await user.click("Logon reply", "#messages", times=2)
        await user.sees("Fields of message 2")
        assert user.app.focused.id == "fields"
        await user.click("findings", "KeyBar")
        await user.sees("Findings by rule")


async def test_all_sessions_can_be_read_as_one_list():
    async with viewing("iml-faulty", "ibbs-faulty") as user:
        await user.press("]", "g")
        await user.sees("All sessions", "1000 Order entry", "6002 Equity bid")
        await user.sees("Verdict on session 1")


async def test_next_and_previous_finding_go_through_every_session_and_round():
    async with viewing("nnf-rejected", "iml-faulty") as user:
        order = [
            "session.rejected",
            "session.stale-order",
            "session.rejected",
            "message.size",
            "session.dropped",
        ]
        for key, rules in (("n", [*order, "session.master"]), ("N", order[::-1])):
            for rule in rules:
                await user.press(key)
                await user.sees(f"[{rule}]", within="#notes")
        await user.press("w")
        await user.is_on("✗ 17")


async def test_findings_are_grouped_by_rule():
    async with viewing("nnf-rejected", "nnf-reconnect-loop") as user:
        await user.press("f")
        await user.sees("Findings by rule · 12", "✗ nnf.checksum (4)", "▲ session.rejected (2)", "^^ ^^")
        await user.press("h")
        await user.sees("Causes, named only where they reproduce the bytes")
        assert "session 3, message 2 The checksum" not in user.text()
        await user.press("l", "j", "j", "enter")
        await user.sees("Verdict on session 3")
        await user.is_on("checksum", "#fields")


async def test_findings_past_the_limit_are_still_shown_on_their_messages(tmp_path):
    talk = Talk(NNF).log_on().say(15000, invitation_count=200)
    for _ in range(120):
        talk.say(2002, client_name_1="lower case").say(2073)
    async with viewing(saved(tmp_path / "a.pcap", talk)) as user:
        await user.press("G", "N")
        await user.is_on("✗ 251")
        await user.sees("client_name_1", within="#notes")
        await user.press("f")
        await user.sees("100 listed of 120")


async def test_request_and_reply():
    async with viewing("nnf-rejected") as user:
        await user.press("r")
        await user.is_on("Order rejection")
        await user.press("r")
        await user.is_on("✗ 17")
        await user.press("k", "r")
        await user.sees("The capture holds no request or reply")


async def test_one_order_is_followed_from_its_entry():
    async with viewing("nnf-rejected") as user:
        await user.press("o")
        await user.sees("Neither this message nor its reply has an order number.")
        await user.press("j", "j", "o")
        await user.sees(f"order {ORDER_NUMBER} · 6 messages")
        assert re.findall(r"✓ +(\d+)", user.text("#messages")) == [
            "2002",
            "2073",
            "2040",
            "2074",
            "2070",
            "2072",
        ]
        await user.press("escape")
        await user.sees("Invitation", within="#messages")
        await user.is_on("▶ 19")


async def test_an_order_is_followed_across_a_reconnection(tmp_path):
    first = Talk(NNF).log_on().say(2002).say(2073).log_off()
    second = Talk(NNF, Wire(MEMBER._replace(port=40002), time=MORNING + 10**10)).log_on().say(2070).say(2075)
    async with viewing(saved(tmp_path / "a.pcap", first, second)) as user:
        await user.filter("code == 2002")
        await user.is_on("Order entry")
        await user.press("o")
        await user.sees(f"All sessions · order {ORDER_NUMBER} · 4 messages", "Cancellation confirmation")


@pytest.mark.parametrize("keys", ["c", "rc", "mjjc", "mjjmGc"])
async def test_a_rejected_order_is_compared_with_an_accepted_one(keys):
    async with viewing("nnf-rejected") as user:
        await user.press(*keys)
        await user.sees("3 of 99 fields differ", "1:17 Order entry 1:19 Order entry", "≠ amount ✗ 500 5000")
        assert "client_name_1" not in user.text(".box")
        await user.press("a")
        await user.sees("? depository_client_id *****711 *****711")


async def test_a_comparison_does_not_tell_whether_secrets_differ(tmp_path):
    talk = Talk(NNF).say(15000).say(2300, password="First#Secret1").say(2300, password="Other#Secret2")
    async with viewing(saved(tmp_path / "a.pcap", talk)) as user:
        await user.press("g", "j", "j", "J", "c")
        await user.sees("masked, not compared")
        assert "password" not in user.text(".box")
        await user.press("escape", "s", "c")
        await user.sees("≠ password First#Secret1 Other#Secret2")


async def test_time_can_be_elapsed_or_since_the_row_before():
    async with viewing("nnf-rejected") as user:
        await user.press("j", "j", "t")
        await user.is_on("+8.012000")
        await user.press("t")
        await user.is_on("+8.000500")


async def test_help_lists_every_key():
    async with viewing("nnf-clean") as user:
        await user.press("?")
        await user.sees(*(key.about for keys in KEY_GROUPS.values() for key in keys))
        await user.press("q")
        await user.sees("Fields of message 1")


def test_every_key_has_an_action_and_a_line_in_the_manual():
    manual = (ROOT / "docs" / "view.md").read_text(encoding="utf-8")
    for key in MAIN_KEYS:
        assert hasattr(MainScreen, f"action_{key.action.partition('(')[0]}")
        assert f"`{key.labels[0]}`" in manual


@pytest.mark.parametrize("example", FILTER_EXAMPLES)
def test_the_filters_in_the_help_are_valid(example):
    assert parse(example, reveal=False).text == example


async def test_the_palette_runs_commands():
    async with viewing("nnf-rejected") as user:
        await user.press("ctrl+p", *"between request")
        await user.until(lambda: "Key: r" in user.text() and "Key: x" not in user.text())
        await user.press("enter")
        await user.until(lambda: user.app.screen is user.app.main)
        await user.is_on("Order rejection")


async def test_the_light_theme_redraws_every_row():
    def brightness():
        segments = [
            segment for strip in user._strips("#messages") for segment in strip if segment.text.strip()
        ]
        return [sum(segment.style.bgcolor.triplet) / 3 for segment in segments if segment.text.isascii()]

    async with viewing("nnf-rejected") as user:
        assert max(brightness()) < 100
        await user.press("T")
        await user.until(lambda: min(brightness()) > 180)


async def test_the_cursor_stays_in_view_through_any_resizing():
    async with viewing("nnf-rejected", "iml-faulty") as user:
        for size in (SMALL, (10, 4), (200, 20), (40, 60), LARGE, SMALL):
            await user.pilot.resize_terminal(*size)
            await user.pilot.pause()
        await user.is_on("✗ 17")
        await user.is_on("amount", "#fields")
        await user.sees("as the scheme master says.", within="#verdict")


async def test_q_quits():
    async with viewing("nnf-clean") as user:
        await user.press("q")
    assert user.app.return_code == 0
