"""Who may log on."""

from exwire._errors import InputError
from exwire._printable import printable


def read_credentials(path: str) -> dict[str, str]:
    """Each user's password, from lines of USER:PASSWORD. No error quotes a line."""
    try:
        with open(path, encoding="utf-8-sig") as file:
            lines = file.read().splitlines()
    except OSError as error:
        raise InputError(f"{printable(path)}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{printable(path)} is not UTF-8 text") from None
    credentials = {}
    for number, line in enumerate(map(str.strip, lines), 1):
        if line and not line.startswith("#"):
            user, _, password = map(str.strip, line.partition(":"))
            if not (user and password):
                raise InputError(f"{printable(path)}, line {number}: expected USER:PASSWORD")
            credentials[user.upper()] = password
    if not credentials:
        raise InputError(f"{printable(path)} names no user")
    return credentials
