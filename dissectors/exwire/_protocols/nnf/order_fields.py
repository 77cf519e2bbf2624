"""The fields that an order and a SIP registration share (Tables 19 and 25)."""

from collections.abc import Sequence

from exwire._description.fields import Bit, Field
from exwire._protocols.nnf.header import (
    OPAQUE,
    SIGNED,
    YES_NO,
    chars,
    double,
    flags,
    long,
    short,
    time,
    whole,
)

# fmt: off
STATES = {
    "AN": "Andaman and Nicobar", "AP": "Andhra Pradesh", "AR": "Arunachal Pradesh", "AS": "Assam",
    "BH": "Bihar", "CG": "Chhattisgarh", "CH": "Chandigarh", "DL": "Delhi", "GO": "Goa",
    "GU": "Gujarat", "HA": "Haryana", "HP": "Himachal Pradesh", "JK": "Jharkhand",
    "JM": "Jammu and Kashmir", "KA": "Karnataka", "KE": "Kerala", "MA": "Maharashtra",
    "ME": "Meghalaya", "MI": "Mizoram", "MN": "Manipur", "MP": "Madhya Pradesh", "NA": "Nagaland",
    "ND": "New Delhi", "OR": "Odisha", "PO": "Puducherry", "PU": "Punjab", "RA": "Rajasthan",
    "SI": "Sikkim", "TN": "Tamil Nadu", "TR": "Tripura", "UC": "Uttarakhand", "UP": "Uttar Pradesh",
    "WB": "West Bengal",
}
FREQUENCIES = {1: "weekly", 2: "monthly", 3: "quarterly", 4: "half-yearly", 5: "yearly"}

SIP_FREQUENCY = short("sip_frequency", labels=FREQUENCIES)
SIP_SCHEDULE = (
    SIP_FREQUENCY,
    short("sip_period", "In months"),
    short("sip_month", "The month, or the set of months, by its number"),
    short("sip_day", "The weekday from Monday, or the day of the month"),
)
SIP_REGISTRATION = chars("sip_registration_number", 15, "YYYYMMDD and seven digits")
SIP_TRANCHE = long("sip_tranche_number", "Counts a SIP's instalments from 1")
AMC_CODE = chars("amc_code", 3)
AMC_SCHEME_CODE = chars("amc_scheme_code", 10)
RT_AGENT_CODE = chars("rt_agent_code", 10)
RT_SCHEME_CODE = chars("rt_scheme_code", 5)
SCHEME_CODES = (AMC_CODE, AMC_SCHEME_CODE, RT_AGENT_CODE, RT_SCHEME_CODE)
ORDER_NUMBER = whole("order_number", "Assigned by the exchange")
APPLICATION_NUMBER = chars("application_number", 10)
BOOK_TYPE = short("book_type", labels={6: "spot"})
SUSPENDED = chars("suspended", 1, labels={"N": "not suspended", "C": "member in close-out"})
SUB_BROKER = chars("sub_broker_code", 15, "An ARN; blank for the member's own")
ECHO_BACK = Field("echo_back", 4, OPAQUE, "The client's own bytes, returned in the reply")
TERMS = (
    short("buy_sell", labels={1: "purchase", 2: "redemption"}),
    short("purchase_type", labels={0: "none", 1: "fresh", 2: "additional", 3: "SIP"}),
    double("amount", "As sent: the document does not say whether in rupees or paise"),
    double("quantity", "Units to redeem, as sent"),
)
PAYOUT_TERMS = (
    chars("total_redemption", 1, labels={"Y": "all units", "N": "no"}),
    chars("dividend_mechanism", 1, labels={"P": "payout", "R": "reinvestment"}),
)
HISTORY = (
    time("entry_time"),
    time("last_modified", "A modification or cancellation repeats the last confirmation's"),
    flags("order_flags", Bit("modified", 0x0020, "The order has been modified")),
)
SETTLEMENT = (
    chars("depository_settlement", 1, labels={"Y": "depository", "N": "physical"}),
    chars("depository_id", 8, "NSDL's participant; blank for CDSL"),
    chars("depository_client_id", 16, privacy="sensitive"),
    chars("depository_code", 8, labels={"NSDL": "NSDL", "CDSL": "CDSL"}),
    chars("folio_number", 16, privacy="sensitive"),
)


def client_info(*, echo: Sequence[Field], middle: Field, end: Field) -> tuple[Field, ...]:
    """Tables 19.2 and 25.3 differ in the echo and in two reserved fields."""
    return (
        chars("mode_of_holding", 2, labels={"SI": "single", "JO": "joint", "AS": "anyone or survivor"}),
        *(chars(f"client_code_{holder}", 10) for holder in (1, 2, 3)),
        chars("client_name_1", 70, privacy="personal"),
        chars("client_name_2", 35, privacy="personal"),
        chars("client_name_3", 35, privacy="personal"),
        *(chars(f"pan_{holder}", 10, privacy="sensitive") for holder in (1, 2, 3)),
        *(chars(f"kyc_compliant_{holder}", 1, labels=YES_NO) for holder in (1, 2, 3)),
        short("occupation", labels={
            1: "business", 2: "service", 3: "professional", 4: "agriculture", 5: "retired",
            6: "housewife", 7: "student", 8: "other"}),
        short("tax_status", labels={
            1: "individual", 2: "on behalf of a minor", 3: "HUF", 4: "corporate", 5: "NRE", 6: "NRO"}),
        *(chars(f"address_{line}", 40, privacy="personal") for line in (1, 2, 3)),
        chars("city", 35, privacy="personal"),
        chars("state", 2, labels=STATES),
        chars("gender", 1, labels={"M": "male", "F": "female"}),
        Field("pin_code", 4, SIGNED, privacy="personal"),
        chars("phone_office", 8, privacy="sensitive"),
        chars("phone_residence", 8, privacy="sensitive"),
        chars("mobile", 10, privacy="sensitive"),
        chars("email", 50, privacy="sensitive"),
        chars("bank_name", 40),
        chars("bank_branch", 40, privacy="personal"),
        chars("bank_city", 35, privacy="personal"),
        chars("bank_account", 40, privacy="sensitive"),
        *echo,
        chars("neft_code", 11, "The MICR, NEFT or RTGS code that the payout needs"),
        chars("bank_account_type", 10, labels={
            "SB": "savings", "CB": "current", "NE": "NRE", "NO": "NRO"}),
        chars("statement_mode", 1, labels={"P": "paper", "E": "e-mail"}),
        middle,
        short("payout_mechanism", labels={
            1: "cheque", 2: "direct credit", 3: "ECS", 4: "NEFT", 5: "RTGS"}),
        chars("date_of_birth", 8, "Of a minor", privacy="personal"),
        chars("guardian_name", 35, privacy="personal"),
        chars("guardian_pan", 10, privacy="sensitive"),
        chars("nominee_name", 40, privacy="personal"),
        chars("nominee_relation", 40, privacy="personal"),
        end,
    )
# fmt: on
