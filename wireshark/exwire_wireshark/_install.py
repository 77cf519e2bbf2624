"""Put the plugin and its profile where Wireshark looks for a user's own."""

import os
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from exwire_wireshark._bridge import PREFERENCES
from exwire_wireshark._plugin import FILE_NAME, plugin_source

PROFILE = "exwire"

_EXCHANGE_TRAFFIC = "nnf or iml or ibbs or ibbs_http or mse"
#: Name, filter, background and foreground. The first rule that matches colours the packet.
_COLOURS = (
    ("exwire error", 'exwire.severity == "error"', "a40000", "ffffff"),
    ("exwire refusal or warning", "exwire.rule", "ffd966", "12272e"),
    ("TCP trouble", "tcp.analysis.flags && !tcp.analysis.window_update", "12272e", "f78787"),
    ("TCP reset", "tcp.flags.reset == 1", "ffb3b3", "12272e"),
    ("From the client", 'exwire.from == "client"', "e3f0ff", "12272e"),
    ("From the exchange", 'exwire.from == "exchange"', "e4ffdf", "12272e"),
    ("TCP open or close", "tcp.flags.syn == 1 || tcp.flags.fin == 1", "d6d6d6", "12272e"),
)
_COLUMNS = (
    ("No.", "%m"),
    ("Time", "%t"),
    ("Source", "%s"),
    ("Destination", "%d"),
    ("Protocol", "%p"),
    ("From", "%Cus:exwire.from:1:R"),
    ("Response time", "%Cus:nnf.response_time or iml.response_time or ibbs.response_time:1:R"),
    ("Blame", "%Cus:exwire.blame:1:R"),
    ("Info", "%i"),
)
_BUTTONS = (("Trouble", "exwire.rule"), ("Exchange traffic", _EXCHANGE_TRAFFIC))


class Folders(NamedTuple):
    plugins: Path
    configuration: Path


def personal_folders(platform: str = sys.platform, environment: Mapping[str, str] = os.environ) -> Folders:
    """As Wireshark finds them."""
    home = Path(environment.get("HOME") or Path.home())
    chosen = environment.get("WIRESHARK_CONFIG_DIR")
    if platform == "win32":
        roaming = Path(environment.get("APPDATA") or home / "AppData" / "Roaming", "Wireshark")
        configuration = Path(chosen or environment.get("WIRESHARK_APPDATA") or roaming)
        return Folders(configuration / "plugins", configuration)
    usual = Path(environment.get("XDG_CONFIG_HOME") or home / ".config", "wireshark")
    if not usual.is_dir() and (home / ".wireshark").is_dir():
        usual = home / ".wireshark"
    return Folders(home / ".local" / "lib" / "wireshark" / "plugins", Path(chosen or usual))


def write_plugin(path: Path) -> None:
    path.write_text(plugin_source(), "ascii", newline="\n")


def install_plugin(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    write_plugin(folder / FILE_NAME)
    return folder / FILE_NAME


def is_stale(folder: Path) -> bool:
    """Whether a copy of the plugin is there that this version of exwire did not write."""
    installed = folder / FILE_NAME
    return installed.is_file() and installed.read_bytes().replace(b"\r\n", b"\n") != plugin_source().encode()


def install_profile(configuration: Path) -> Path:
    """Wireshark saves the user's changes in the same files, so those that exist are kept."""
    folder = configuration / "profiles" / PROFILE
    folder.mkdir(parents=True, exist_ok=True)
    files = {"colorfilters": _colouring_rules(), "preferences": _preferences(), "dfilter_buttons": _buttons()}
    for name, lines in files.items():
        if not (folder / name).exists():
            (folder / name).write_text("".join(f"{line}\n" for line in lines), "ascii")
    return folder


def _colouring_rules() -> Iterator[str]:
    for name, wanted, *colours in _COLOURS:
        channels = (",".join(str(byte * 257) for byte in bytes.fromhex(colour)) for colour in colours)
        yield f"@{name}@{wanted}@" + "".join(f"[{each}]" for each in channels)


def _preferences() -> Iterator[str]:
    yield "gui.column.format: " + ", ".join(f'"{title}", "{content}"' for title, content in _COLUMNS)
    yield from (f"{name}: {value}" for name, value in PREFERENCES.items())


def _buttons() -> Iterator[str]:
    return (f'"TRUE","{label}","{wanted}",""' for label, wanted in _BUTTONS)
