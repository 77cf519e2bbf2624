import os
import shutil
import subprocess
from pathlib import Path

import pytest

from exwire._description.layout import CLIENT
from exwire._protocols.iml import IML
from exwire._synthetic.talk import Talk
from exwire_wireshark._install import personal_folders
from exwire_wireshark._plugin import plugin_source
from support import SAMPLES, run_exwire, saved
from wireshark.shark import rows, tshark

REJECTED = SAMPLES / "nnf-rejected.pcap"
PLUGINS = ".local/lib/wireshark/plugins"


@pytest.mark.parametrize(
    ("platform", "environment", "plugins", "configuration"),
    [
        ("linux", {}, f"/u/{PLUGINS}", "/u/.config/wireshark"),
        ("linux", {"XDG_CONFIG_HOME": "/x"}, f"/u/{PLUGINS}", "/x/wireshark"),
        ("linux", {"WIRESHARK_CONFIG_DIR": "/w"}, f"/u/{PLUGINS}", "/w"),
        ("darwin", {}, f"/u/{PLUGINS}", "/u/.config/wireshark"),
        ("win32", {"APPDATA": "/r"}, "/r/Wireshark/plugins", "/r/Wireshark"),
        ("win32", {"APPDATA": "/r", "WIRESHARK_APPDATA": "/p"}, "/p/plugins", "/p"),
    ],
)
def test_the_personal_folders(platform, environment, plugins, configuration):
    assert personal_folders(platform, {"HOME": "/u", **environment}) == (Path(plugins), Path(configuration))


def test_the_folders_are_those_that_tshark_names(home):
    (home / ".wireshark").mkdir()
    listed = subprocess.run(["tshark", "-G", "folders"], capture_output=True, text=True, check=True).stdout
    folders = {name: path.strip() for name, _, path in (line.partition(":") for line in listed.splitlines())}
    assert personal_folders() == (
        Path(folders["Personal Lua Plugins"]),
        Path(folders["Personal configuration"]),
    )


def test_tshark_uses_what_is_installed(exwire, home):
    ran = exwire("wireshark", "install")
    assert (ran.status, str(home / PLUGINS / "exwire.lua") in ran.out) == (0, True)
    profile = ["-C", "exwire", "--color"]
    assert rows(REJECTED, "frame.number in {19..22}", "frame.coloring_rule.name", *profile, plugin=None) == [
        ["From the exchange"],
        ["exwire error"],
        ["exwire refusal or warning"],
        ["From the client"],
    ]
    # A second copy on the command line does no harm.
    line = tshark(REJECTED, "-C", "exwire", "-Y", "frame.number == 21")
    assert "NNF exchange 0.003500000 client [session.rejected] Order rejection" in line


def test_installing_again_renews_the_plugin_and_keeps_the_users_changes(exwire, home):
    exwire("wireshark", "install")
    plugin, colours = home / PLUGINS / "exwire.lua", home / ".config/wireshark/profiles/exwire/colorfilters"
    for path in plugin, colours:
        path.write_text("mine")
    exwire("wireshark", "install")
    assert (plugin.read_text() == plugin_source(), colours.read_text()) == (True, "mine")


def test_installing_elsewhere_without_the_profile(exwire, home):
    assert exwire("wireshark", "install", "--folder", "a/b", "--no-profile").status == 0
    assert [path for path in home.rglob("*") if path.is_file()] == [home / "a/b/exwire.lua"]


def test_export(exwire, home):
    exwire("wireshark", "export")
    exwire("wireshark", "export", "other.lua")
    written = {(home / "exwire.lua").read_text(), (home / "other.lua").read_text()}
    assert len(written | {exwire("wireshark", "export", "-").out, plugin_source()}) == 1


def test_verify_agrees(exwire):
    ran = exwire("wireshark", "verify", REJECTED)
    assert (ran.status, ran.out) == (
        0,
        "tshark and exwire agree on 26 messages, 1,163 values and 4 findings.\n",
    )


def test_verify_gives_its_options_to_both(exwire, home):
    path = saved(home / "hello.pcap", Talk(IML).send(CLIENT, b"hello there\n").close())
    assert exwire("wireshark", "verify", path).status == 3
    assert "and 1 finding." in exwire("wireshark", "verify", path, "--decode-as", "9601=iml").out


def test_verify_shows_where_an_installed_plugin_of_another_version_differs(exwire, home):
    (home / PLUGINS).mkdir(parents=True)
    older = (
        plugin_source().replace("as the scheme master says", "as it was").replace("315513000", "315513001")
    )
    (home / PLUGINS / "exwire.lua").write_text(older)
    ran = exwire("wireshark", "verify", REJECTED)
    assert ran.status == 1
    assert "an installed plugin of another version" in ran.out
    assert "frame 4, message 1 (invitation), log_time\n  exwire: 2021-03-12T10:00:00+05:30\n" in ran.out
    assert "differences in 26 messages" in ran.out


def test_verify_without_tshark_says_how_to_get_it(monkeypatch, home):
    monkeypatch.setenv("PATH", str(home))
    ran = run_exwire("wireshark", "verify", REJECTED)
    assert (ran.returncode, ran.stdout) == (2, "")
    assert "tshark is not installed; get it with `" in ran.stderr


@pytest.mark.parametrize("user_id", [0, 1000])
def test_only_root_is_warned_on_installing(exwire, monkeypatch, user_id):
    monkeypatch.setattr("os.geteuid", lambda: user_id)
    ran = exwire("wireshark", "install")
    assert (ran.status, "as an ordinary user" in ran.err) == (0, user_id == 0)


def test_verify_with_a_tshark_that_runs_no_lua(home):
    wrapper = home / "tshark"
    wrapper.write_text(
        "#!/bin/sh\nfor each; do shift\n"
        'case $each in -X | lua_script:*) ;; *) set -- "$@" "$each" ;; esac; done\n'
        'exec tshark "$@"\n'
    )
    wrapper.chmod(0o755)
    ran = run_exwire("wireshark", "verify", REJECTED, "--tshark", wrapper)
    assert (ran.returncode, "did not load the plugin" in ran.stderr) == (2, True), ran.stderr
    assert ("as an ordinary user" in ran.stderr) == (os.geteuid() == 0)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["verify", "absent.pcap"], "absent.pcap"),
        (["verify", SAMPLES / "files" / "sip.txt"], "tshark failed on"),
        (["verify", REJECTED, "--tshark", "absent"], "absent is not a program"),
        (["verify", REJECTED, "--tshark", shutil.which("false")], "false"),
        (["export", "absent/exwire.lua"], "absent/exwire.lua"),
        (["install", "--folder", REJECTED], "nnf-rejected.pcap"),
    ],
)
def test_bad_input_gets_one_line(home, arguments, words):
    ran = run_exwire("wireshark", *arguments, cwd=home)
    assert (ran.returncode, ran.stderr.count("\n")) == (2, 1), ran.stderr
    assert words in ran.stderr
