"""The appendix's error and reason codes. Those whose numbers are lost in the scan are left out."""

from exwire._description.protocol import ErrorCode

_ANY = ""
_USER = ("trader_id", "user_id", "header_user_id")
_SYMBOL = ("symbol", "series")
_TERMS = ("amount", "quantity", "total_redemption")
_ORDER = ("order_number", "last_modified", "buy_sell", "sip_", *_SYMBOL)
_INVESTOR = (
    "mode_of", "client_", "pan_", "kyc_", "occupation", "tax_", "address", "city", "state", "gender",
    "pin_", "phone", "mobile", "email", "bank_", "neft", "payout", "date_of", "guardian", "nominee",
)  # fmt: skip


def _code(names: str, meaning: str, *concerns: str) -> ErrorCode:
    return ErrorCode(tuple(names.split()), meaning, concerns)


ERROR_CODES = {
    16000: _code("ERR_MARKET_NOT_OPEN", "The system is not open for trading"),
    16001: _code("ERR_INVALID_BRANCH", "The branch is invalid", "branch_id"),
    16003: _code("ERR_BAD_TRANSACTION_CODE", "The transaction code is wrong", "code"),
    16004: _code("ERR_USER_ALREADY_SIGNED_ON", "The user is signed on already"),
    16006: _code("ERR_INVALID_SIGNON", "The sign-on is invalid", _ANY),
    16012: _code("ERR_INVALID_SYMBOL", "No such symbol and series", *_SYMBOL),
    16035: _code("ERR_SECURITY_NOT_AVAILABLE", "The scheme cannot be traded just now", *_SYMBOL),
    16041: _code("ERR_INVALID_BROKER_OR_BRANCH", "No such trading member", "broker_id", "branch_id"),
    16042: _code("ERR_USER_NOT_FOUND", "No such dealer", *_USER),
    16053: _code("ERR_PASSWORD_HAS_EXPIRED", "The password has expired", "new_password"),
    16056: _code("ERR_PROGRAM_ERROR", "An error inside the exchange's program"),
    16060: _code("ORDER_NOT_FOUND", "The order to change was not found", *_ORDER),
    16098: _code("ERR_INVALID_BUYER_USER_ID", "The buyer's trader id is invalid", *_USER),
    16099: _code("ERR_INVALID_SELLER_USER_ID", "The seller's trader id is invalid", *_USER),
    16123: _code("ERR_CANT_COMPLETE_YOUR_REQUEST", "The request failed and can be tried again"),
    16134: _code("ERR_USER_IS_DISABLED", "The dealer is disabled"),
    16148: _code("ERR_INVALID_USER_ID", "The dealer id is invalid", *_USER),
    16154: _code("ERR_INVALID_TRADER_ID", "The trader id is invalid", *_USER),
    16273: _code("ERR_NOT_FOUND", "What was asked for does not exist", *_ORDER),
    16278: _code("ERR_MARKETS_CLOSED", "The markets have not opened"),
    16285: _code("ERR_BROKER_NOT_ACTIVE", "The member is not active"),
    16316: _code("ERR_TRG_PRICE_NOT_MULT_TICK_SIZE", "The trigger price is off the tick size"),
    16322: _code("ERR_MF_NOT_MULT_BOARD_LOT", "The quantity is not in whole lots", "quantity"),
    16327: _code("AMC_SCHEME_CODE_NULL", "The AMC's scheme code is empty", "amc_scheme_code"),
    16328: _code("RT_SCHEME_CODE_NULL", "The registrar's scheme code is empty", "rt_scheme_code"),
    16329: _code("ERR_BROKER_NOT_PERMITTED_IN_MKT", "The member may not trade in this market"),
    16330: _code("ERR_SECURITY_IS_SUSPENDED", "The scheme is suspended", *_SYMBOL),
    16333: _code("ERR_BRANCH_LIMIT_EXCEEDED", "The branch is over its order value limit"),
    16343: _code("OE_ORD_CAN_CHANGED", "The order has changed since the client last saw it", *_ORDER),
    16344: _code("OE_ORD_CANNOT_CANCEL", "The order cannot be cancelled", *_ORDER),
    16346: _code("OE_ORD_CANNOT_MODIFY", "The order cannot be modified", *_ORDER),
    16348: _code("ERR_TRADING_NOT_ALLOWED", "This market allows no trading"),
    16372: _code("ERR_USER_TYPE_INQUIRY", "The user may inquire but not order"),
    16387: _code("ERR_NO_TRADING_IN_SECURITY", "The scheme does not trade in this market", *_SYMBOL),
    16403: _code("ERR_WRONG_LOGIN_ADDRESS", "The sign-on comes from another location", "workstation"),
    16413: _code("ERR_INVALID_BUY_SELL", "The side is neither buy nor sell", "buy_sell"),
    16414: _code(
        "ERR_INVALID_INST", "The book and the order's flags do not go together", "book_type", "order_flags"
    ),
    16417: _code("ERR_NNF_REQ_EXCEEDED NNF_REQUESTS_EXCEEDED", "Too many requests", "code"),
    16418: _code("ERR_INVALID_ORDER", "The order holds invalid data", _ANY),
    16420: _code("ERR_INVALID_ALPHA_CHAR", "AlphaChar is not the start of the symbol", "alpha_char"),
    16422: _code("ERR_INVALID_BOOK_TYPE", "The book is not spot", "book_type"),
    16424: _code("ERR_INVALID_MSG_LENGTH", "The message's length is wrong", "message_length", "length"),
    16436: _code("ORDER_VALUE_LIMIT_EXCEEDED", "The order value limit is passed", "amount"),
    16442: _code("ORDER_VALUE_EXCEEDS_ORDER_VALUE_LIMIT", "The order is over the user's limit", "amount"),
    16444: _code("MODCXL", "No new orders are taken in this session"),
    16445: _code("ALLOW_SELL", "The scheme takes no redemptions"),
    16453: _code("AMC_CODE_NULL", "The AMC code is empty", "amc_code"),
    16454: _code("RTA_CODE_NULL", "The registrar's code is empty", "rt_agent_code"),
    16455: _code("CATEGORY_CODE_NULL", "The category code is empty", "category_code"),
    16456: _code("INVALID_RTA_CODE", "No such registrar", "rt_agent_code"),
    16457: _code("INVALID_EX_DATE", "The date is outside the new fund offer"),
    16459: _code("INVALID_SUBSCRIPTION_AMOUNT", "The amount is outside the scheme's limits", "amount"),
    16460: _code("INVALID_DEPOSITORY", "Depository settlement lacks its details", "depository"),
    16461: _code("INVALID_FOLIO_NO", "The folio number is missing or out of place", "folio_number"),
    16462: _code("INVALID_QUANTITY", "The quantity is zero, too large or too precise", "quantity"),
    16463: _code("INVALID_REDEMPTION_AMOUNT", "The redemption is over the scheme's limit", "amount"),
    16464: _code("INVALID_CLIENT_DETAILS", "Some of the investor's details are invalid", *_INVESTOR),
    16465: _code("INVALID_AMC_CODE", "The AMC code is not the scheme's", "amc_code"),
    16466: _code("INVALID_CATEGORY_CODE", "The category is not the scheme's", "category_code"),
    16467: _code("INVALID_AMC_SCHEME_CODE", "The AMC's scheme code is not the scheme's", "amc_scheme"),
    16468: _code("INVALID_RT_SCHEME_CODE", "The registrar's scheme code is not the scheme's", "rt_scheme"),
    16469: _code("INVALID_TOTAL_REDEMPTION", "Total redemption is set where it cannot be", *_TERMS),
    16470: _code("INVALID_PURCHASE_TYPE", "The purchase type does not suit the side", "purchase_type"),
    16471: _code(
        "INVALID_QTY_OR_RED", "A redemption by amount also has a quantity or the total flag", *_TERMS
    ),
    16472: _code(
        "INVALID_AMOUNT_OR_RED", "A redemption by quantity also has an amount or the total flag", *_TERMS
    ),
    16473: _code("INVALID_AMOUNT_OR_QTY", "A total redemption also has an amount or a quantity", *_TERMS),
    16500: _code("CATEGORY_CLOSED", "The category is outside its hours"),
    16515: _code("SIP_NOT_ALLOWED_WITH_MFSS", "The system takes no SIPs"),
    16516: _code("SIP_NOT_ALLOWED_WITH_CAT", "The category takes no SIPs"),
    16517: _code("SIP_NOT_ALLOWED_WITH_AMC", "The AMC takes no SIPs"),
    16518: _code("SIP_NOT_ALLOWED_WITH_SCHEME", "The scheme takes no SIPs", "sip_flag"),
    16519: _code(
        "PHY_SUB_AMOUNT_NOT_MULTIPLE", "The physical amount is not in the scheme's multiples", "amount"
    ),
    16521: _code(
        "DEP_SUB_AMOUNT_NOT_MULTIPLE", "The depository amount is not in the scheme's multiples", "amount"
    ),
    16522: _code("SIP_NOT_FOUND", "No such SIP", "sip_registration"),
    16523: _code("SIP_NOT_OF_THIS_USER", "The SIP is another user's", *_USER),
    16524: _code("SIP_CANNOT_BE_CANCELLED", "The SIP cannot be cancelled", *_ORDER),
    16525: _code("SIP_INVALID_ORDER", "The SIP order is invalid", _ANY),
    16526: _code("SIP_NOT_ALLOWED_FOR_PERIOD", "The SIP's period is not on offer", "sip_period"),
    16527: _code("SIP_NOT_ALLOWED_FOR_MONTH_YR", "The SIP's month is not on offer", "sip_month"),
    16528: _code("SIP_FREQUENCY_NOT_AVAILABLE", "The SIP's frequency is not on offer", "sip_frequency"),
    16529: _code("SIP_NOT_ALLOWED_FOR_DAYS_DATE", "The SIP's day is not on offer", "sip_day"),
    16530: _code("SIP_AMOUNT_LESS_THAN_MINIMUM", "The SIP's amount is under the minimum", "amount"),
    16531: _code("SIP_AMOUNT_GRTR_THAN_MAXIMUM", "The SIP's amount is over the maximum", "amount"),
    16532: _code("SIP_AMOUNT_LESS_THAN_MIN_TTL", "The SIP's instalments add up to too little", "amount"),
    16534: _code("SIP_INVALID_TRANCHE_NUMBER", "The tranche number is wrong", "sip_tranche"),
    16552: _code("ALLOW_BUY", "The scheme takes no purchases"),
    16570: _code("ACCOUNT_DEBARRED", "The exchange has debarred the account"),
}

REASON_CODES = {
    5: "security",
    6: "broker",
    7: "branch",
    8: "user",
    9: "category",
    10: "AMC and member",
    11: "order number",
    29: "SIP in MFSS",
    30: "SIP for the AMC",
    31: "SIP for the category",
    32: "SIP for the scheme",
    33: "frequency",
    34: "period",
    35: "month",
    36: "day",
    37: "SIP minimum amount",
    38: "SIP maximum amount",
    39: "SIP amount multiple",
    40: "SIP minimum total",
    41: "SIP tranche",
    42: "SIP cancellation",
    43: "SIP registration number",
}
