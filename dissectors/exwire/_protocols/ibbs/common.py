"""The columns that many iBBS messages have."""

from exwire._protocols.lines.columns import YES_NO, choice, count, number, text

LOGIN = text("login_id", 15, required=True)
MEMBER = text("member_code", 10, required=True)
BRANCH = text("branch_code", 10, required=True)
TOKEN = text("session_token", 50, "From the logon's reply", required=True, privacy="sensitive")
IDENTITY = (MEMBER, LOGIN, BRANCH, TOKEN)
ERROR_CODE = count("error_code", 3, "Zero on success")
TEXT = text("text", 250, "The exchange's own words")
RESULT = (ERROR_CODE, TEXT)

SYMBOL = text("symbol", 10, "The issue", required=True)
APPLICATION = text("application_number", 16, "From the application form", required=True)
CATEGORY = text("category", 5, "RIC in a rights issue", required=True)
QUANTITY = count("quantity", 11, required=True)
RATE = number("rate", 7, "The price bid, as sent")
VENDOR_ORDER = text("vendor_order_id", 16, "The client's own, returned in the reply")
BID_ID = text("bid_id", 16, "Assigned by the exchange")
ACTION = choice("action", 1, {"N": "new", "M": "modify", "D": "cancel"}, required=True)
ASBA = choice("asba", 1, {"0": "member, ASBA", "1": "member, not ASBA", "2": "bank"}, required=True)
BANK_REFERENCE = text("bank_reference", 16, "The bank's reference, or the cheque number", privacy="sensitive")
SERIES = text("series", 2, "Of a debt issue")
HOLDING = choice("holding_type", 1, {"1": "demat", "0": "physical"}, required=True)
MARGIN = choice("margin", 1, {"1": "fixed", "2": "all paid up front"}, required=True)

APPLICANT = (
    SYMBOL,
    APPLICATION,
    CATEGORY,
    text("applicant_name", 50, privacy="personal"),
    choice("depository", 4, {"CDSL": "CDSL", "NSDL": "NSDL"}),
    text("dp_id", 8, "NSDL's participant; 0 for CDSL"),
    text("client_id", 16, "The demat account", privacy="sensitive"),
    QUANTITY,
    RATE,
    choice("cheque_received", 1, YES_NO, required=True),
    choice("cut_off", 1, {"0": "at the rate given", "1": "at the cut-off price"}, required=True),
    number("cheque_amount", 12),
)
PAYMENT = (
    text("pan", 10, required=True, privacy="sensitive"),
    text("bank_code", 6, "The RBI code for ASBA, 9999 without it, and 0 from a bank"),
    text("location", 6, "The location code for ASBA, NASBAL without it, and 0 from a bank"),
    text("bank_account", 16, privacy="sensitive"),
    text("ifsc", 11),
)
OFFER = (
    SYMBOL,
    CATEGORY,
    text("client_code", 16, "Of the client or custodial participant"),
    text("ucc", 11, "Unique client code", required=True),
    text("custodian_code", 12),
    QUANTITY,
    RATE,
)
