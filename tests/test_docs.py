"""The manual's examples run, its links lead somewhere, and its generated pages are current."""

import doctest
import re
import shlex

import pytest

from scripts import reference
from support import ROOT, SAMPLES

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md")), *sorted(SAMPLES.rglob("*.md"))]


def text(page):
    return page.read_text(encoding="utf-8")


def block(page, language):
    return re.search(f"```{language}\n(.*?)```", text(page), re.DOTALL)[1]


@pytest.fixture
def clone(tmp_path):
    (tmp_path / "captures").symlink_to(SAMPLES)
    return tmp_path


def test_the_reference_is_current():
    written = {page.name: text(page) for page in reference.FOLDER.iterdir()}
    assert written == reference.pages(), "run make reference"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", text(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(path), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_the_readme_lists_every_page():
    assert [page.name for page in DOCS.glob("*.md") if f"(docs/{page.name})" not in text(PAGES[0])] == []


def test_the_readme_shows_real_output(exwire, clone):
    assert exwire("check", "captures/nnf-reconnect-loop.pcap").out.startswith(block(PAGES[0], "text"))


@pytest.mark.parametrize(
    "command", re.findall(r"^\$ exwire (.*)", text(DOCS / "commands.md") + text(DOCS / "sharing.md"), re.M)
)
def test_commands_run(exwire, clone, command):
    ran = exwire(*shlex.split(command))
    assert ran.status in (0, 1)
    assert len(ran.out.splitlines()) > 3


def test_filters_match(exwire):
    table = text(DOCS / "commands.md").partition("### Filters")[2].partition("Every message")[0]
    filters = re.findall(r"\| `([^`|]*)` \|$", table, re.MULTILINE)
    assert len(filters) == 7
    for each in filters:
        assert exwire("dump", "--filter", each, SAMPLES / "nnf-rejected.pcap", SAMPLES / "iml-clean.pcap").out


def test_the_defaults_are_accepted(exwire, clone):
    (clone / "exwire.toml").write_text(block(DOCS / "commands.md", "toml"))
    (clone / "ibbs.key").write_text("KEY")
    (clone / "keys.log").write_text("")
    (clone / "security.txt").symlink_to(SAMPLES / "files" / "security.txt")
    assert exwire("check", "captures/nnf-lossy.pcap").status == 1


def test_the_python_page(monkeypatch):
    monkeypatch.chdir(ROOT)
    failed, tried = doctest.testfile(str(DOCS / "python.md"), module_relative=False)
    assert (failed, tried) == (0, 8)


def test_the_example_of_a_new_message():
    names = {}
    exec(block(DOCS / "developing.md", "python"), names)
    assert (names["INQUIRY"].size, names["INQUIRY"]["pan"].offset) == (110, 100)
