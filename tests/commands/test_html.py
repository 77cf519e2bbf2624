from html.parser import HTMLParser

from exwire._protocols.iml import IML
from exwire._protocols.nnf import NNF
from exwire._synthetic.talk import Talk
from support import SAMPLES, saved


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)

    def count(self, name):
        return sum(tag == name for tag, _ in self.tags)


def test_the_report_has_verdicts_a_ladder_marked_bytes_and_a_plot(exwire):
    status, out, _ = exwire("check", "--format", "html", SAMPLES / "nnf-rejected.pcap")
    page = Page(out)
    assert status == 1
    assert any(text.startswith("The exchange refused message 17") for text in page.texts)
    assert {"17  2002 Order entry", "18  2231 Order rejection", "session.master", "7f "} <= set(page.texts)
    assert "2  2300 Sign-on request" not in page.texts
    assert (page.count("svg"), page.count("circle")) == (2, 9)


def test_a_disconnect_is_a_rung(exwire):
    page = Page(exwire("check", "--format", "html", SAMPLES / "nnf-reconnect-loop.pcap").out)
    assert page.texts.count("connection reset") == 1


def test_it_fetches_nothing_and_captured_text_stays_text(exwire, tmp_path):
    attack = "<script>x</script>"
    talk = Talk(IML).say(1130, login_id=attack).say(1132, login_id=attack, text='"><img src=x>')
    out = exwire("check", "--format", "html", saved(tmp_path / "<b>.pcap", talk)).out
    page = Page(out)
    assert attack in page.texts
    assert [page.count(tag) for tag in ("script", "img", "b", "link")] == [0] * 4
    assert all(attributes.get("href", "#").startswith("#") for _, attributes in page.tags)
    assert out.isascii()


def test_the_plot_of_a_long_session_is_bounded(exwire, tmp_path):
    talk = Talk(NNF).log_on().say(15000, invitation_count=2000)
    for _ in range(1500):
        talk.say(1600).say(1601)
    assert (
        300
        <= Page(exwire("check", "--format", "html", saved(tmp_path / "a.pcap", talk)).out).count("circle")
        <= 600
    )
