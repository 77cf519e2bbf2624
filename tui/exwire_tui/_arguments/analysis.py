"""How to judge what is read."""

from collections.abc import Iterable
from typing import Annotated, NamedTuple

import typer

from exwire import UsageError
from exwire._options import Options, make_options
from exwire_tui._config import load_config


class Analysis(NamedTuple):
    options: Options
    #: Whether the defaults say that warnings fail a check.
    strict: bool


def analysis_options(
    ignore: Annotated[
        list[str] | None,
        typer.Option("--ignore", metavar="RULE", help="Leave out a rule, or a family such as field."),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Choose a reading, such as nnf.amount-unit=rupees."),
    ] = None,
    decode_as: Annotated[
        list[str] | None,
        typer.Option(
            "--decode-as", metavar="PORT=PROTOCOL", help="Read an exchange's port as nnf, iml or ibbs."
        ),
    ] = None,
    ibbs_key_file: Annotated[
        str | None,
        typer.Option("--ibbs-key-file", metavar="FILE", help="Decrypt iBBS over HTTP with the key in here."),
    ] = None,
    tls_keylog: Annotated[
        str | None,
        typer.Option(
            "--tls-keylog", metavar="FILE", help="Decrypt TLS with this SSLKEYLOGFILE. Needs tshark."
        ),
    ] = None,
    masters: Annotated[
        list[str] | None,
        typer.Option("--master", metavar="FILE", help="An NNF security, category or SIP master for orders."),
    ] = None,
    config_file: Annotated[
        str | None,
        typer.Option("--config", metavar="FILE", help="Read defaults from here, not from ./exwire.toml."),
    ] = None,
) -> Analysis:
    config = load_config(config_file)
    ports = _pairs([*config.decode_as, *(decode_as or ())], "--decode-as", "PORT=PROTOCOL")
    if wrong := [port for port in ports if not (port.isdecimal() and len(port) <= 5)]:
        raise UsageError(f"{wrong[0]!r} is not a port")
    options = make_options(
        ignore=[name.strip() for names in (*config.ignore, *(ignore or ())) for name in names.split(",")],
        settings=_pairs([*config.settings, *(settings or ())], "--set", "NAME=VALUE"),
        decode_as={int(port): protocol.lower() for port, protocol in ports.items()},
        ibbs_key_file=ibbs_key_file or config.ibbs_key_file,
        tls_keylog=tls_keylog or config.tls_keylog,
        masters=masters or config.masters,
    )
    return Analysis(options, config.strict)


def _pairs(assignments: Iterable[str], option: str, form: str) -> dict[str, str]:
    pairs = {}
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise UsageError(f"{option} takes {form}, not {assignment!r}")
        pairs[name.strip()] = value.strip()
    return pairs
