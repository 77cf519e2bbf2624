"""Follow each token from its login, over all the connections of a capture."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

from exwire import _limits
from exwire._analysis.finding import Doubt, Finding
from exwire._analysis.session import Context, Recent, Session
from exwire._protocols.http.fields import TOKEN
from exwire._protocols.mse_api.message import ApiMessage
from exwire._wording import duration

_LIFE = 3600 * _limits.SECOND
_INVALID, _EXPIRED, _OTHER_USER = 802, 803, 703


@dataclass
class _Grant:
    frame: int
    time: int
    #: The member and the login, by field.
    user: dict[str, str]
    logged_out: bool = False
    #: Whether a login that gave the same token again may have been lost.
    doubtful: bool = False


#: By the token, and by the client's address for its latest.
_GRANTS: WeakKeyDictionary[Context, Recent[_Grant]] = WeakKeyDictionary()


class Tokens:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._grants = _GRANTS.setdefault(session.context, Recent())
        self._client = session.client and session.client.address, session.exchange
        #: The login on this very connection, unless a later one may have been lost.
        self._own: _Grant | None = None

    def granted(self, reply: ApiMessage, request: ApiMessage | None) -> None:
        self._own = None
        if token := reply.text(TOKEN.name):
            user = {name: (request or reply).text(name) for name in ("member_code", "login_id")}
            self._own = self._grants.remember(token, _Grant(reply.frame, reply.time, user))
            self._grants.remember(self._client, self._own)

    def withdrawn(self, logout: ApiMessage) -> None:
        if grant := self._grants.get(logout.text(TOKEN.name)):
            grant.logged_out = True

    def tried_again(self) -> None:
        self._own = None

    def lose_track(self) -> None:
        self._own = None
        if latest := self._grants.get(self._client):
            latest.doubtful = True

    def check(self, request: ApiMessage, sent: int) -> None:
        token = request.text(TOKEN.name)
        if not token:
            finding = request.wrong(
                "field.missing", TOKEN, "sent in a Token or Authorization header", _INVALID
            )
            finding.advice = "Log in first, and send the token of the reply with every later request."
            request.report(finding)
        elif grant := self._grants.get(token):
            self._session.user = self._session.user or _shown(request, grant.user["login_id"])
            fault = self._misuse(request, grant, sent)
            if fault and grant.doubtful:
                request.doubts += (Doubt(fault, frozenset({_INVALID, _EXPIRED, _OTHER_USER})),)
            elif fault:
                request.report(fault)
        elif latest := self._own or self._grants.get(self._client):
            expected = f"that of the login's reply in frame {latest.frame}"
            finding = request.wrong("session.identity", TOKEN, expected, _INVALID)
            if self._own:
                request.report(finding)
            else:
                # It may come from a login that the capture does not hold.
                request.doubts += (Doubt(finding, frozenset({_INVALID})),)
        if token and not (request.has_header(b"Token") or request.has_header(b"Authorization")):
            finding = request.wrong(
                "field.format", TOKEN, "in a header spelled Token or Authorization", _INVALID
            )
            finding.advice = "The document says that the case of the header's name matters."
            if not request.doubts and not request.findings:
                request.doubts += (Doubt(finding, frozenset({_INVALID})),)

    @staticmethod
    def _misuse(request: ApiMessage, grant: _Grant, sent: int) -> Finding | None:
        if grant.logged_out:
            return request.wrong("session.order", TOKEN, "a new one, as that was logged out", _INVALID)
        if sent - grant.time > _LIFE:
            finding = request.wrong("session.expired", TOKEN, "at most 60 min old", _EXPIRED)
            finding.found = f"{duration(sent - grant.time)} old"
            finding.text = (
                f"token is {finding.found}, from the login in frame {grant.frame}, but lasts for 60 min."
            )
            return finding
        for name, value in grant.user.items():
            item = request.item(name) if name in request.layout else None
            if item and item.text and value and item.text.upper() != value.upper():
                expected = f"{request.quote(item._replace(text=value))}, as at login"
                return request.wrong("session.identity", item, expected, _OTHER_USER)
        return None


def _shown(request: ApiMessage, login: str) -> str | None:
    return login if login and login.encode(errors="replace") not in request.session.passwords else None
