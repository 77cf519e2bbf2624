"""The `exwire` command."""

import functools
import gc
import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import typer

from exwire import ExwireError, __version__
from exwire._printable import printable
from exwire_tui import _commands
from exwire_tui._exits import CLOSED_PIPE, INTERRUPTED, UNUSABLE


def _show_version(asked: bool) -> None:
    if asked:
        print(f"exwire {__version__}")
        raise typer.Exit


def _common(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def guarded(command: Callable[..., int]) -> Callable[..., None]:
    """Turn a command's result, or its failure, into an exit status and at most one line."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        try:
            status = command(**arguments)
            sys.stdout.flush()
        except BrokenPipeError:
            # Python would otherwise complain as it flushes the pipe on exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            status = CLOSED_PIPE
        except KeyboardInterrupt:
            status = INTERRUPTED
        except (ExwireError, OSError) as error:
            status = _complain(str(error))
        except Exception as error:
            if os.environ.get("EXWIRE_DEBUG"):
                raise
            # The error's own text could quote captured bytes.
            status = _complain(f"internal error ({type(error).__name__}); EXWIRE_DEBUG=1 shows where")
        raise typer.Exit(status)

    return run


def _complain(text: str) -> int:
    print(f"exwire: {printable(text)}", file=sys.stderr)
    return UNUSABLE


def application(arguments: Sequence[str] = ()) -> typer.Typer:
    """Each module in `_commands` has a function of its own name, or a list named SUBCOMMANDS.

    If the arguments name one, the others are not loaded, which shortens the start.
    """
    app = typer.Typer(
        help="Find what went wrong in sessions with India's exchanges: NSE, BSE and MSE. Try `exwire demo`.",
        callback=_common,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    names = [found.name for found in pkgutil.iter_modules(_commands.__path__)]
    for name in [name for name in arguments[:1] if name in names] or names:
        module = importlib.import_module(f"{_commands.__name__}.{name}")
        if subcommands := getattr(module, "SUBCOMMANDS", None):
            group = typer.Typer(help=module.__doc__, no_args_is_help=True, rich_markup_mode=None)
            for command in subcommands:
                group.command()(guarded(command))
            app.add_typer(group, name=name)
        else:
            app.command()(guarded(getattr(module, name)))
    return app


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    app = application(sys.argv[1:])
    # The description lives as long as the process, so the collector need not keep walking it.
    gc.freeze()
    gc.set_threshold(10_000)
    app(prog_name="exwire")
