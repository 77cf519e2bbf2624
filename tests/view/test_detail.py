"""The field tree, the bytes and the notes."""

from exwire._description.layout import CLIENT
from exwire._protocols.iml import IML
from exwire._synthetic.talk import Talk
from support import saved
from view.driving import PASSWORD, SMALL, viewing


async def test_a_field_highlights_its_bytes_and_the_fault_stays_marked():
    async with viewing("nnf-rejected") as user:
        await user.sees("Bytes 146-153 of 1,074")
        assert user.styled("#bytes", "reverse") == "40 7f 40 00 00 00 00 00 @.@....."
        await user.press("tab", "k", "k")
        await user.is_on("buy_sell 1 purchase", "#fields")
        assert user.styled("#bytes", "reverse") == "00 01 .."
        assert user.styled("#bytes", "underline") == "40 7f 40 00 00 00 00 00 @.@....."


async def test_a_byte_selects_its_field_by_key_and_by_click():
    async with viewing("nnf-rejected") as user:
        await user.press("tab", "tab", "h")
        await user.is_on("purchase_type", "#fields")
        await user.click("33 39 39", "#bytes")
        await user.is_on("depository_id IN399901", "#fields")
        await user.click("NSDL", "#bytes")
        await user.is_on("depository_code NSDL", "#fields")
        await user.press("g")
        await user.is_on("checksum", "#fields")


async def test_a_field_shows_its_meaning_and_allowed_values():
    async with viewing("nnf-rejected") as user:
        await user.click("buy_sell", "#fields")
        await user.sees(
            "nnf.buy_sell integer, 2 bytes at offset 142", "allowed", "redemption", within="#notes"
        )
        await user.press("G")
        await user.until(lambda: "buy_sell" not in user.text("#notes"))


async def test_a_finding_shows_its_explanation_and_help():
    async with viewing("nnf-reconnect-loop") as user:
        await user.press("shift+tab", "shift+tab", "z")
        await user.sees(
            "help Hash the message alone", "expected 8799adfe", "Bytes 6 to 21 of a frame are the raw MD5",
            within="#notes",
        )  # fmt: skip


async def test_text_has_a_column_ruler_and_can_be_seen_as_hex():
    async with viewing("iml-faulty") as user:
        await user.sees("Bytes 40-47 of 937", "(not decoded) 897 bytes")
        ruler, first = user.lines("#bytes")[1:3]
        assert ruler.index("40··") == first.index("INV001")
        await user.press("x")
        await user.until(lambda: user.styled("#bytes", "reverse") == "49 4e 56 30 30 31 20 20 INV001")


async def test_the_chosen_field_stays_from_message_to_message():
    async with viewing("nnf-rejected") as user:
        await user.click("depository_id", "#fields")
        await user.click("Order modification", "#messages")
        await user.sees("Fields of message 21")
        await user.is_on("depository_id", "#fields")


async def test_the_header_unfolds_and_empty_fields_can_be_hidden():
    async with viewing("nnf-clean") as user:
        await user.press("j", "tab", "j")
        await user.is_on("▸ header", "#fields")
        await user.press("l")
        await user.sees("checksum", "alpha_char", within="#fields")
        await user.press("a")
        await user.until(lambda: "alpha_char" not in user.text("#fields"))
        await user.press("j", "h", "h")
        await user.until(lambda: "checksum" not in user.text("#fields"))


async def test_secrets_are_masked_in_fields_bytes_and_copies_until_revealed():
    async with viewing("nnf-reconnect-loop") as user:
        await user.press("x", "tab", "G", "g")
        await user.click("password", "#fields")
        await user.is_on("password ********", "#fields")
        await user.press("y")
        assert user.app.clipboard == "********"
        await user.press("tab", "y")
        assert set(user.app.clipboard) == {"*"}
        assert "Rain" not in user.text()
        await user.press("s")
        await user.is_on(f"password {PASSWORD}", "#fields")
        await user.sees("SECRETS SHOWN")
        await user.sees("Rain42", within="#bytes")
        await user.press("s")
        await user.until(lambda: "Rain" not in user.text())


async def test_a_malformed_logon_keeps_its_password_hidden(tmp_path):
    talk = Talk(IML)
    talk.send(CLIENT, talk.message(1130).replace(b"DEMOUSER1  ", b"DEMOUSER1") + b"\n").say(1131)
    async with viewing(saved(tmp_path / "a.pcap", talk)) as user:
        await user.is_on("message.size")
        assert "peepal" not in user.text()
        await user.press("s")
        await user.sees("peepal42", within="#bytes")


async def test_enter_gives_the_detail_the_whole_of_a_small_screen():
    async with viewing("nnf-rejected", size=SMALL) as user:
        await user.press("enter")
        await user.sees("purchase_type", "predicts error 16459")
        assert "Order rejection" not in user.text()
        await user.press("escape")
        await user.is_on("Order entry")
