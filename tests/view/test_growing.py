"""A source that is still being read."""

from exwire import InputError
from exwire._protocols.nnf import NNF
from exwire._synthetic.talk import Talk
from view.driving import SMALL, FedRun, viewing


async def test_rows_and_progress_show_while_a_file_is_read():
    run, talk = FedRun(live=False, size=1000), Talk(NNF).log_on()
    async with viewing(run) as user:
        await user.sees("Looking for exchange traffic")
        run.position = 400
        run.feed(talk)
        await user.sees("reading ━━━━────── 40%", "Sign-on request", "so far")
        run.feed(talk.say(2002, sequence=9).reset())
        run.stop()
        await user.is_on("nnf.sequence")
        await user.until(lambda: "reading" not in user.text("#status") and "so far" not in user.text())


async def test_the_cursor_is_left_alone_once_the_user_has_moved_it():
    run, talk = FedRun(live=False), Talk(NNF).log_on()
    async with viewing(run) as user:
        run.feed(talk)
        await user.is_on("Invitation")
        await user.press("j")
        run.feed(talk.say(2002, sequence=9).reset())
        await user.sees("✗ dropped")
        await user.is_on("Sign-on request")


async def test_follow_and_pause():
    run, talk = FedRun(), Talk(NNF).log_on()
    async with viewing(run, size=SMALL) as user:
        await user.sees("Waiting for exchange traffic", "● live", "F follow", "p pause")
        run.feed(talk)
        await user.is_on("▶ 1 11 ")
        await user.press("p")
        run.feed(talk.say(2002).say(2073))
        await user.sees("PAUSED +2")
        assert "Order entry" not in user.text()
        await user.press("p")
        await user.is_on("Order confirmation")
        await user.press("k")
        run.feed(talk.say(2040).say(2074))
        await user.sees("15 messages")
        await user.is_on("Order entry")
        assert "following" not in user.text()
        await user.press("F")
        await user.is_on("Modification conf")
    assert run.finished


async def test_a_filter_keeps_up_and_sees_a_finding_that_comes_late():
    run, talk = FedRun(), Talk(NNF).log_on()
    async with viewing(run) as user:
        run.feed(talk.say(2002))
        await user.is_on("Order entry")
        await user.filter("exwire.rule or code == 15000")
        await user.sees("· 1 message")
        run.feed(talk.say(15000))
        await user.sees("· 2 messages")
        run.tick(talk.wire.time + 60 * 10**9)
        await user.sees("· 3 messages", "Order entry session.unanswered")


async def test_a_live_failure_is_explained_as_it_happens():
    run = FedRun()
    async with viewing(run) as user:
        run.feed(Talk(NNF).log_on().say(2002, sequence=9).reset())
        await user.sees("The exchange reset the connection", "sequence number skips", within="#verdict")
        run.stop()
        await user.sees("ended")
        await user.is_on("nnf.sequence")


async def test_an_error_is_shown_plainly_over_what_was_read():
    run = FedRun()
    async with viewing(run) as user:
        run.feed(Talk(NNF).log_on())
        run.fail(InputError("tcpdump [b died"))
        await user.sees("Reading stopped: tcpdump [b died. What was read is below.", "Sign-on request")


async def test_an_unforeseen_error_does_not_quote_captured_bytes():
    run = FedRun()
    async with viewing(run) as user:
        run.fail(ValueError("peepal42"))
        await user.sees("internal error (ValueError)")
        assert "peepal42" not in user.text()
