"""The filter bar."""

import threading

import pytest

from exwire._analysis.message import Message
from exwire._description.codecs import plain
from exwire_tui._view.model.query import Query, parse, searched_words
from view.driving import SMALL, run_of, viewing


async def test_an_expression_lists_what_dump_would():
    async with viewing("nnf-rejected", size=SMALL) as user:
        await user.filter('nnf.amount > 5000 and from == "client"')
        await user.sees("· 2 messages", "Order modification", "Order cancellation")
        assert "Order entry" not in user.text("#messages")
        await user.press("escape")
        await user.sees("Modification conf", within="#messages")


async def test_errors_show_as_they_are_typed_and_stop_enter():
    async with viewing("nnf-rejected") as user:
        await user.press("/", *"nnf.amount = ")
        await user.sees("✗ write == to compare", within="#filter")
        typed, hint = user.lines("#filter")[1:3]
        assert typed.index("=") == hint.index("✗")
        await user.press("enter")
        await user.sees("✗ write == to compare", within="#filter")
        await user.press("ctrl+u", *"nnf.amuont > 1")
        await user.sees("did you mean nnf.amount?", within="#filter")
        await user.press("escape")
        await user.is_on("✗ 17")


async def test_tab_completes_a_name_of_the_sessions_protocol():
    async with viewing("iml-clean") as user:
        await user.press("/", *"buy_s")
        await user.sees("Tab iml.buy_sell", within="#filter")
        await user.press("tab", *"== purchase")
        await user.sees("iml.buy_sell == purchase", "✓ valid", "P = purchase", within="#filter")
        await user.press("enter")
        await user.is_on("Order entry")
        await user.press("escape", "/", "up")
        await user.sees("iml.buy_sell == purchase", within="#filter")


async def test_a_bare_word_searches_values_and_finds_the_session_that_has_them():
    async with viewing("nnf-rejected", "ibbs-clean") as user:
        await user.filter("bidding is")
        await user.sees('All sessions · search "bidding is" · 1 message', "Matches")
        await user.is_on("BIDDING IS OPEN")


async def test_secrets_cannot_be_found_until_revealed():
    async with viewing("nnf-clean") as user:
        await user.filter("Monsoon")
        await user.sees("No message matches.")
        await user.filter('nnf.password contains "M"')
        await user.sees("nnf.password is a secret", within="#filter")
        await user.press("escape", "s")
        await user.is_on("Sign-on request")
        await user.press("s")
        await user.sees("No message matches.")


async def test_a_fields_value_becomes_a_filter():
    async with viewing("nnf-rejected") as user:
        await user.press("=", "enter")
        await user.sees("nnf.amount == 500 · 2 messages")


async def test_a_jump_clears_the_filter_that_hides_its_target():
    async with viewing("nnf-rejected") as user:
        await user.filter("code == 2002")
        await user.sees("· 2 messages")
        await user.press("r")
        await user.is_on("Order rejection")
        await user.sees("so it was cleared")


async def test_a_slow_filter_leaves_the_keys_alive_and_can_be_cancelled():
    release, tested = threading.Event(), []

    def slow(message):
        tested.append(message.number)
        return message.number < 4 or release.wait()

    async with viewing("nnf-rejected") as user:
        user.app.state.ask(Query("", "slow", slow))
        search = user.app.state.search
        try:
            await user.sees("slow · 3 messages", "filtering")
            await user.press("g")
            await user.is_on("Invitation")
            await user.press("escape")
            await user.sees("System information", within="#messages")
        finally:
            release.set()
        await user.until(lambda: not search.running)
        assert tested == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("text", "words"),
    [("DEMO", "DEMO"), ("meera example", "meera example"), ('"code"', "code"), ("a@b.in", "a@b.in"),
     ("code", None), ("nnf.amont", None), ("amount > 5", None), ("not nnf", None)],
)  # fmt: skip
def test_what_is_a_word_and_what_an_expression(text, words):
    assert searched_words(text) == words


@pytest.mark.parametrize(
    "word",
    ["7500", "2021-03-12", "growth", "meera", "41.25", "711", "8fba", "neem", "2021031200000001", "2021"],
)
def test_the_shortcut_in_a_search_misses_nothing(word):
    def has_word(message):
        cells = [
            cell for cell in message.cells() if cell.value is not None and not isinstance(cell.value, bool)
        ]
        return any(word in f"{plain(c.value)} {c.field.label(c.value) or ''}".lower() for c in cells)

    run = run_of("nnf-rejected", "iml-clean", "ibbs-clean")
    messages = [event for events in run for event in events if isinstance(event, Message)]
    assert [*filter(parse(word, reveal=False).test, messages)] == [*filter(has_word, messages)]
