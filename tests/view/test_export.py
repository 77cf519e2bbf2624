"""Copying and exporting."""

import json

import pytest

from support import SAMPLES
from view.driving import PASSWORD, SMALL, viewing

REJECTED = SAMPLES / "nnf-rejected.pcap"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


async def test_each_pane_copies_what_is_under_its_cursor():
    async with viewing(REJECTED) as user:
        copies = []
        for _ in range(5):
            await user.press("y")
            await user.sees("Copied")
            copies.append(user.app.clipboard)
            await user.press("tab")
    message, value, octets, note, verdict = copies
    assert message.startswith("1:17  frame 20")
    assert "pan_1=******234Z" in message
    assert (value, octets) == ("500", "40 7f 40 00 00 00 00 00")
    assert note.startswith("error[session.master]")
    assert verdict.startswith("The exchange refused message 17")


async def test_the_report_is_that_of_check(exwire, tmp_path):
    async with viewing(REJECTED, size=SMALL) as user:
        await user.press("e", "enter")
        await user.sees("Wrote session-1.txt.")
        await user.press("e", "down", "enter")
        await user.sees("Wrote session-1.json.")
    assert (tmp_path / "session-1.txt").read_text() == exwire("check", REJECTED).out
    assert json.loads((tmp_path / "session-1.json").read_text()) == json.loads(
        exwire("check", REJECTED, "--format", "json").out
    )


async def test_matching_messages_are_those_of_dump(exwire, tmp_path):
    async with viewing(REJECTED) as user:
        await user.filter("code > 2000")
        await user.sees("· 24 messages")
        for downs, (form, suffix) in enumerate({"text": "txt", "jsonl": "jsonl", "csv": "csv"}.items()):
            await user.press("e", *["down"] * downs, "enter")
            await user.sees(f"Wrote messages.{suffix}.")
            written = (tmp_path / f"messages.{suffix}").read_text()
            dumped = exwire("dump", REJECTED, "--filter", "code > 2000", "--format", form).out
            assert written.split() == dumped.split()
            assert PASSWORD not in written


async def test_marked_messages_are_exported_and_revealed_only_on_request(tmp_path):
    async with viewing(REJECTED) as user:
        await user.press("g", "j", "J", "s", "e")
        await user.sees("2 marked messages as text", "Secrets are revealed")
        await user.press("down", "enter")
        await user.sees("Wrote messages.jsonl.")
    rows = [json.loads(line) for line in (tmp_path / "messages.jsonl").read_text().splitlines()]
    assert [row["message"] for row in rows] == [1, 2]
    assert rows[1]["fields"]["password"] == PASSWORD


async def test_no_file_is_replaced_and_a_bad_name_is_explained(tmp_path):
    kept = tmp_path / "session-1.txt"
    kept.write_text("mine")
    async with viewing(REJECTED) as user:
        await user.press("e")
        await user.sees("session-1-2.txt")
        await user.press(*kept.name, "enter")
        await user.sees("session-1.txt exists already.")
        await user.press("ctrl+u", *"no/such", "enter")
        await user.sees("Cannot write no/such: No such file or directory.")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(kept.name, "mine")]
