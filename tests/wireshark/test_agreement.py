"""The real tshark, with the plugin, shows what exwire reads."""

import pytest

from exwire._description.rules import RULES
from exwire._options import make_options
from exwire._protocols.nnf import NNF
from exwire._synthetic.talk import Talk
from exwire_wireshark._scope import PROTOCOLS, RULES_IN_CODE
from exwire_wireshark._tables import description_tables
from exwire_wireshark._verify import compare
from support import SAMPLES, Analysed
from wireshark import sessions
from wireshark.shark import PLUGIN, Crowd, findings_by_exwire, findings_by_tshark, merged, rows

both_ways = pytest.mark.parametrize("two_pass", [False, True], ids=["one pass", "-2"])


@both_ways
def test_every_value_of_every_message(tmp_path, two_pass):
    crowd = Crowd(tmp_path / "all.pcap", sessions.every_message())
    comparison = crowd.agreement(two_pass=two_pass, reveal=two_pass)
    read = Analysed(crowd.sent).messages
    assert comparison.messages == len(read)
    assert comparison.values == sum(len(list(message.cells())) for message in read)
    layouts = {each for protocol in PROTOCOLS for each in protocol.all_layouts() if each.sender}
    assert {each.name for each in layouts} <= {message.layout.name.split(":")[0] for message in read}


def test_values_that_fit_badly_or_not_at_all(tmp_path):
    crowd = Crowd(tmp_path / "odd.pcap", sessions.every_message_with_odd_values(seed=1))
    assert crowd.agreement(reveal=True).findings.total() > 200


@both_ways
def test_every_sample(tmp_path, two_pass):
    comparison = compare(
        merged(tmp_path / "all.pcap", SAMPLES.rglob("*.pcap")), make_options(), two_pass=two_pass
    )
    assert comparison.differences == []
    assert comparison.messages > 150
    assert comparison.findings.total() > 15


@both_ways
def test_every_rule_and_cause(tmp_path, two_pass):
    fired = Crowd(tmp_path / "faults.pcap", sessions.every_mistake()).agreement(two_pass=two_pass).findings
    rules = description_tables()["rules"]
    assert {rule for rule, _ in fired} == set(rules)
    causes = {
        (name, cause.name) for name in rules for cause in RULES[name].causes if name != "capture.encrypted"
    }
    assert causes <= set(fired)


def test_every_error_rule_of_these_protocols_is_covered():
    others = ("ibbs.", "file.", "field.", "message.syntax", "message.terminator", "session.expired")
    errors = {
        name for name, rule in RULES.items() if rule.severity == "error" and not name.startswith(others)
    }
    assert errors <= RULES_IN_CODE


def test_every_clause_of_every_check(tmp_path):
    crowd = Crowd(tmp_path / "clauses.pcap", sessions.every_clause())
    expected = findings_by_exwire(crowd.sent)
    assert findings_by_tshark(crowd.path) == expected
    assert len(expected) > 400


@both_ways
def test_long_runs_of_like_requests(tmp_path, two_pass):
    crowd = Crowd(tmp_path / "like.pcap", sessions.like_requests())
    assert crowd.agreement(two_pass=two_pass).findings.total() > 300


def test_a_wireshark_without_regular_expressions_shows_the_same(tmp_path):
    path, plugin = Crowd(tmp_path / "like.pcap", sessions.like_requests()).path, tmp_path / "plain.lua"
    plugin.write_text("local rex_pcre2\n" + PLUGIN.read_text())
    wanted = ("exwire.message", "_ws.col.Info exwire.text nnf.request_in iml.request_in ibbs.request_in")
    shown = rows(path, *wanted)
    assert shown == rows(path, *wanted, plugin=plugin)
    assert len(shown) > 2000


@pytest.mark.parametrize(("unit", "faults"), [("either", 0), ("rupees", 1), ("paise", 2)])
def test_the_unit_of_amounts_is_a_preference(tmp_path, unit, faults):
    talk = sessions.nnf_conversation.with_masters()
    for amount in (5000, 6_000_000, 200_050):
        talk.say(2002, amount=amount)
    comparison = Crowd(tmp_path / "units.pcap", {unit: talk}).agreement(settings={"nnf.amount-unit": unit})
    assert comparison.findings.total() == faults


def test_a_fault_that_only_the_refusal_proves_is_marked_in_the_second_pass(tmp_path):
    later = sessions.NOW + sessions.MINUTE
    talk = Talk(NNF).log_on().say(2073).say(2070, last_modified=later).say(2072)
    path = Crowd(tmp_path / "later.pcap", {"later": talk}).path
    assert rows(path, "exwire.rule", "exwire.rule exwire.blame") == [["session.rejected", "client"]]
    assert rows(path, "exwire.rule", "exwire.rule", "-2") == [["session.stale-order"], ["session.rejected"]]
