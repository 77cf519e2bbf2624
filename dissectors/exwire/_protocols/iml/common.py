"""The columns that many IML messages have, and how a request and its reply are declared."""

from collections.abc import Iterator, Sequence

from exwire._description.checks import Check, digits, optional, require, unset
from exwire._description.fields import Field
from exwire._description.layout import CLIENT, EXCHANGE, Layout, Role
from exwire._protocols.lines.columns import SLASHED_DATE, YES_NO, choice, clock, count, date, filler, text

LOGIN = text("login_id", 25, required=True)
MEMBER = text("member_id", 10, required=True)
DEALER = text("dealer_id", 12, required=True)
BRANCH = text("branch_code", 10, required=True)
TOKEN = text("session_token", 50, "From the logon's reply", required=True, privacy="sensitive")
REPLY_CODE = count("reply_code", 3, "Zero on success")
REPLY_TEXT = text("text", 1000, "SUCCESS, or why not")
REFERENCE = text("reference", 30, "The member's own, returned in the reply")
CLIENT_CODE = text("client_code", 10, required=True)
SCHEME = text("scheme_code", 20, required=True)
PURCHASE_TYPE = choice("purchase_type", 10, {"FRESH": "fresh", "ADDITIONAL": "additional"}, required=True)
DEPOSITORY = choice("depository", 1, {"P": "physical", "N": "NSDL", "C": "CDSL"}, required=True)
KYC = choice("kyc_compliant", 1, YES_NO, required=True)
EUIN_DECLARATION = choice("euin_declaration", 1, YES_NO, required=True)
DPC = choice("dpc", 1, {"Y": "direct pay-out to the client"}, required=True)
ARN = text("sub_broker_arn", 20)
PAYMENT = (
    text("payment_reference", 25, "The payment gateway's, for a purchase"),
    text("bank_account", 20, "Where a redemption is paid", privacy="sensitive"),
)
CONTACT = (text("mobile", 10, privacy="sensitive"), text("email", 50, privacy="sensitive"))
LAST_MODIFIED = (
    date("last_modified_date", SLASHED_DATE, required=True),
    clock("last_modified_time", required=True),
)
SIX_FILLERS = (filler(30),) * 6

NUMERIC_DEALER = require(optional(digits("dealer_id")))
_IDENTITY = {row.name for row in (LOGIN, MEMBER, DEALER, BRANCH, TOKEN)}


def folio(size: int) -> Field:
    return text("folio_number", size, privacy="sensitive")


def remarks(size: int) -> Field:
    return text("remarks", size, privacy="personal")


def mandatory(*rows: Field) -> Iterator[Field]:
    return (row._replace(required=True) for row in rows)


class Family:
    """Requests that share one table, and replies that share another."""

    def __init__(
        self,
        noun: str,
        request: Sequence[Field],
        reply: Sequence[Field],
        *,
        section: str,
        key: str,
        echoes: tuple[str, ...],
        older_sizes: tuple[int, ...],
        forms: Sequence[Check] = (),
        terms: Sequence[Check] = (),
    ) -> None:
        """`forms` hold in every request; `terms` are not asked of a cancellation."""
        self.noun, self.request, self.reply = noun, request, reply
        self.section, self.key, self.echoes, self.older_sizes = section, key, echoes, older_sizes
        self.forms, self.terms = (NUMERIC_DEALER, *forms), terms

    def layouts(
        self,
        role: Role,
        code: int,
        reply_code: int,
        refusal_code: int | None = None,
        checks: Sequence[Check] = (),
    ) -> Iterator[Layout]:
        name = f"{self.noun} {_ACTIONS[role]}"
        rows, terms = self.request, self.terms
        if role == "cancel":
            # A cancellation need carry only what identifies the order and its sender.
            rows, terms = [row if row.name in _IDENTITY else row._replace(required=False) for row in rows], ()
        names_its_order = require(unset(self.key) if role == "entry" else ~unset(self.key))
        replies = {reply_code: "reply", **({refusal_code: "rejection"} if refusal_code else {})}
        series = self.noun.lower()
        yield Layout(
            code, name, CLIENT, role, rows, section=self.section, replies=tuple(replies),
            checks=(*self.forms, *terms, names_its_order, *checks),
            echoes=self.echoes if role == "entry" else (self.key, self.echoes[0]),
            order_key=self.key, order_series=series, older_sizes=self.older_sizes,
        )  # fmt: skip
        for each, kind in replies.items():
            yield Layout(
                each, f"{name} {kind}", EXCHANGE, role, self.reply, section=self.section,
                refusal=each == refusal_code, order_key=self.key, order_series=series,
            )  # fmt: skip


_ACTIONS = {"entry": "entry", "modify": "modification", "cancel": "cancellation"}
