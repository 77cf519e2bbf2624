import re
import shlex
import subprocess
import sys

import pytest

from exwire._protocols.iml import IML
from exwire._sandbox.member import Member
from live.rig import ANY_PORT, EXWIRE, PATIENCE, address_of, example, listener
from support import ROOT

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends signals")


def test_it_says_why_as_it_goes_and_what_was_tried_at_the_end(start):
    sandbox = start("sandbox", "nnf", "--listen", "0")
    assert sandbox.address.host == "127.0.0.1"
    sandbox.says("stand-in.*no certification")
    assert (
        "2070 -> 2072, error code 16343"
        in example("nnf_socket_client.py", sandbox.address, "--mistake", "stale-cancel").stdout
    )
    sandbox.says(r"Refused message \d+ \(order cancellation\) of session 1: last_modified is")
    assert (
        "closed the connection"
        in example("nnf_socket_client.py", sandbox.address, "--mistake", "checksum").stderr
    )
    sandbox.says(r"Disconnected at message 2 \(sign-on request\) of session 2: .*whole frame")
    assert sandbox.interrupt() == 0
    for row in (
        "2002 +Order entry +1 +1 +passed",
        "2070 +Order cancellation +1 +0 +failed",
        "2300 +Sign-on request +2 +1 +partly failed",
        "1762 +SIP inquiry +0 +0 +not tried",
    ):
        assert re.search(row, sandbox.out)
    sandbox.says("8 of 10 request types exercised, and 6 passed every time. .*no certification")
    assert "Monsoon" not in sandbox.out + sandbox.err
    assert "warning[" not in sandbox.out


@pytest.mark.parametrize(("mistake", "status"), [([], 0), (["--mistake", "depository"], 1)])
def test_strict_makes_a_failed_request_fail_the_run(start, mistake, status):
    sandbox = start("sandbox", "ibbs", "--listen", ANY_PORT, "--strict")
    assert example("ibbs_socket_client.py", sandbox.address, *mistake).returncode == 0
    assert sandbox.interrupt() == status


def test_credentials_come_from_a_file_and_are_never_printed(start, tmp_path):
    (users := tmp_path / "users").write_text("# testers\r\ndemouser1: banyan77\r\n", encoding="utf-8-sig")
    sandbox = start("sandbox", "iml", "--listen", ANY_PORT, "--credentials", users)
    with Member(IML, sandbox.address) as member:
        assert member.ask(1130).layout.code == 1132
        assert member.ask(1130, password="banyan77").layout.code == 1131
    sandbox.interrupt()
    assert "the password is not this user's" in sandbox.out
    assert not re.search("banyan77|peepal42", sandbox.out + sandbox.err)


def test_wrong_calls_are_explained(exwire, tmp_path):
    (tmp_path / "users").write_text("onlyasecret\n")
    with listener() as server:
        for arguments, complaint in (
            (["fix"], "speaks nnf, iml or ibbs"),
            (["nnf", "--listen", address_of(server)], "address already in use"),
            (["nnf", "--listen", "0", "--credentials", "users"], "line 1: expected USER:PASSWORD"),
            (["nnf", "--listen", "0", "--credentials", "absent"], "absent: No such file"),
        ):
            ran = exwire("sandbox", *arguments)
            assert (ran.status, complaint in ran.err, "onlyasecret" in ran.err) == (2, True, False)


@pytest.mark.parametrize(("mistake", "status"), [("", 0), (" --mistake stale-cancel", 1)])
def test_the_guides_recipe_for_ci(tmp_path, mistake, status):
    recipe = (ROOT / "docs" / "sandbox.md").read_text().split("```sh")[-1].split("```")[0]
    for written, real in {
        "exwire sandbox nnf": f"{shlex.join(EXWIRE)} sandbox nnf --listen 0",
        "python examples": shlex.join([sys.executable, str(ROOT / "examples")]),
        "127.0.0.1:9601": "$(grep -o '127[0-9.:]*' sandbox.log | head -1)" + mistake,
    }.items():
        recipe = recipe.replace(written, real)
    assert subprocess.run(["sh", "-c", recipe], cwd=tmp_path, timeout=2 * PATIENCE).returncode == status
    assert "8 of 10 request types exercised" in (tmp_path / "sandbox.log").read_text()
