"""Install, export or verify the Wireshark plugin."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from exwire._wording import counted
from exwire_tui import _terminal
from exwire_tui._arguments.analysis import analysis_options
from exwire_tui._exits import FAULTS, FINE, NO_EXCHANGE_TRAFFIC

if TYPE_CHECKING:
    from exwire_wireshark._verify import Comparison

_LISTED_DIFFERENCES = 20


def install(
    folder: Annotated[
        Path | None,
        typer.Option("--folder", metavar="FOLDER", help="The plugin folder, if not the personal one."),
    ] = None,
    profile: Annotated[bool, typer.Option(help="Add the profile with colours and columns.")] = True,
) -> int:
    """Put the plugin in Wireshark's personal plugin folder, and add the profile "exwire"."""
    from exwire_wireshark._install import PROFILE, install_plugin, install_profile, personal_folders
    from exwire_wireshark._root import root_warning

    folders = personal_folders()
    _say(f"Plugin:  {install_plugin(folder or folders.plugins)}")
    if profile:
        _say(f"Profile: {install_profile(folders.configuration)}")
    start = f"Start `wireshark -C {PROFILE}`" if profile else "Restart Wireshark"
    _say(f"{start}, open a capture, and filter on exwire.rule to see all that is wrong.")
    if warning := root_warning():
        _terminal.write([[(f"exwire: {warning}", "")]], sys.stderr)
    return FINE


def export(
    path: Annotated[
        Path, typer.Argument(metavar="[FILE]", help="A file, a folder, or - for standard output.")
    ] = Path(),
) -> int:
    """Write the plugin, exwire.lua, for a machine that has only Wireshark."""
    from exwire_wireshark._install import write_plugin
    from exwire_wireshark._plugin import FILE_NAME, plugin_source

    if path == Path("-"):
        sys.stdout.write(plugin_source())
        return FINE
    path = path / FILE_NAME if path.is_dir() else path
    write_plugin(path)
    _say(f"Wrote {path}")
    return FINE


def verify(
    capture: Annotated[Path, typer.Argument(metavar="CAPTURE", help="A pcap or pcapng file.")],
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Choose a reading, in both.")
    ] = None,
    decode_as: Annotated[
        list[str] | None,
        typer.Option("--decode-as", metavar="PORT=PROTOCOL", help="Name a port's protocol, in both."),
    ] = None,
    tshark: Annotated[str | None, typer.Option("--tshark", metavar="FILE", help="The tshark to run.")] = None,
) -> int:
    """Run your tshark with the plugin, and compare its values and findings with exwire's.

    Exits 0 if they agree, 1 if they differ, 2 if tshark or the capture is unusable, and 3 if the
    capture holds no NNF, IML or iBBS.
    """
    from exwire_wireshark._install import is_stale, personal_folders
    from exwire_wireshark._verify import compare

    if is_stale(personal_folders().plugins):
        _say("tshark loads an installed plugin of another version; `exwire wireshark install` replaces it.")
    options = analysis_options(settings=settings, decode_as=decode_as).options
    return _report(compare(capture, options._replace(ignore=frozenset(), masters=()), tshark_path=tshark))


def _report(comparison: "Comparison") -> int:
    differences = comparison.differences
    if not (differences or comparison.messages):
        _say("Neither tshark nor exwire finds a message of NNF, IML or iBBS in this capture.")
        return NO_EXCHANGE_TRAFFIC
    for each in differences[:_LISTED_DIFFERENCES]:
        _say(f"frame {each.frame}, {each.what}", f"  exwire: {each.exwire}", f"  tshark: {each.tshark}")
    scope = (
        f"{counted(comparison.messages, 'message')}, {counted(comparison.values, 'value')} "
        f"and {counted(comparison.findings.total(), 'finding')}"
    )
    if differences:
        _say(f"{counted(len(differences), 'difference')} in {scope}.")
        return FAULTS
    _say(f"tshark and exwire agree on {scope}.")
    return FINE


def _say(*lines: str) -> None:
    _terminal.write([(line, "")] for line in lines)


SUBCOMMANDS = [install, export, verify]
