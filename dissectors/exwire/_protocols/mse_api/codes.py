"""The API's endpoints and its master list of response codes."""

from exwire._description.protocol import ErrorCode

#: By the last segment of the path, in lower case. The document names each upload in two ways.
ENDPOINTS = {
    "login": "Login",
    "logout": "Logout",
    "tradingholdingupload": "Holding upload",
    "upload_holding": "Holding upload",
    "tradingnilupload": "Nil upload",
    "upload_nil_sub": "Nil upload",
}
SUCCESS = 601
_ANY = ""


def _code(meaning: str, *concerns: str) -> ErrorCode:
    return ErrorCode((), meaning, concerns)


ERROR_CODES = {
    SUCCESS: _code("Success"),
    602: _code("An error of no particular kind", _ANY),
    603: _code("Only some of the records were accepted", _ANY),
    604: _code("None of the records is right", _ANY),
    605: _code("The server failed"),
    606: _code("The method is unknown", "http_method"),
    607: _code("The service is busy; try again later"),
    608: _code("The previous request is still being processed"),
    701: _code("The member code, login or password is wrong", "member_code", "login_id", "password"),
    702: _code("The user is disabled"),
    703: _code("The member code or login is wrong", "member_code", "login_id"),
    802: _code("The token is not valid", "token"),
    803: _code("The token has expired", "token"),
    804: _code("The request has more than 500,000 records", "records"),
    805: _code("An earlier week has to be submitted first"),
    806: _code("The member's PAN is wrong", "member_pan"),
    807: _code("weekDay is outside the week", "week_day"),
    808: _code("weekDay is not a date in the right form", "week_day"),
    809: _code("lastWeekDay is not a Saturday", "last_week_day"),
    810: _code("lastWeekDay is not a date in the right form", "last_week_day"),
    901: _code("The demat account is wrong", "dmat"),
    902: _code("The account type is wrong", "account_type"),
    903: _code("The client code is wrong", "ucc"),
    904: _code("The client's name is wrong", "client_name"),
    905: _code("The client's PAN is wrong", "pan", "cpan"),
    906: _code("The ISIN is wrong", "isin"),
    907: _code("The security type is wrong", "security_type"),
    908: _code("The pledged balance is wrong", "total_pldg_qty"),
    909: _code("The pledged balance has more than 3 decimals", "total_pldg_qty"),
    910: _code("The free balance is wrong", "free_bal_qty"),
    911: _code("The free balance has more than 3 decimals", "free_bal_qty"),
    912: _code("The total is wrong", "total_qty"),
    913: _code("The total has more than 3 decimals", "total_qty"),
    914: _code("The total is not the pledged plus the free balance", "total_qty"),
    915: _code("A first submission cannot delete records", "action"),
    916: _code("The action is wrong", "action"),
    917: _code("The record has a blank or null value"),
    918: _code("The record repeats another"),
    919: _code("The request id is wrong", "rec_id"),
    920: _code("The version is wrong", "version_no"),
    921: _code("The syntax is wrong", _ANY),
    922: _code("The format is wrong", _ANY),
    923: _code("There is no such endpoint", "http_path"),
    924: _code("The content type is wrong", "content_type"),
    925: _code("The authentication server is down"),
    926: _code("The holding statement server is down"),
    927: _code("The content encoding is wrong", "content_encoding"),
    928: _code("The account is inactive"),
    929: _code("The member is not registered for the API"),
    930: _code("The holding period has not begun"),
    931: _code("The days allowed for this upload are over"),
}
