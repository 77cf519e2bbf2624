import json

import pytest

from exwire._description.rules import RULES
from kinds import FIXED_LAYOUT_PROTOCOLS


def test_a_rule_with_its_causes(exwire):
    out = exwire("explain", "nnf.checksum").out
    assert out.startswith("error[nnf.checksum]: The MD5 is not that of the message.")
    assert "covers-whole-frame" in out


def test_an_error_code_with_what_earns_it(exwire):
    out = exwire("explain", "16461").out
    assert "INVALID_FOLIO_NO" in out
    assert "folio_number must be empty in a fresh physical purchase" in out
    assert len(json.loads(exwire("explain", "16417", "--format", "json").out)["names"]) == 2


def test_a_layout_counts_from_the_frames_first_byte(exwire):
    facts = json.loads(exwire("explain", "nnf", "2002", "--format", "json").out)
    places = {field["name"]: (field["offset"], field["length"]) for field in facts["fields"]}
    assert (facts["size"], places["checksum"], places["book_type"]) == (1074, (6, 16), (140, 2))
    assert "must be 6 (spot) [16422]" in exwire("explain", "nnf", "2002").out


@pytest.mark.parametrize("protocol", FIXED_LAYOUT_PROTOCOLS, ids=lambda protocol: protocol.name)
def test_the_fields_of_every_layout_cover_it_exactly(exwire, protocol):
    listing = exwire("explain", protocol.name).out
    for layout in protocol.layouts:
        assert layout.name in listing
        facts = json.loads(exwire("explain", protocol.prefix, layout.code, "--format", "json").out)
        ends = [0, *(field["offset"] + field["length"] for field in facts["fields"])]
        assert ends == [*(field["offset"] for field in facts["fields"]), layout.size]


def test_with_no_subject_every_rule_is_listed(exwire):
    out = exwire("explain").out
    assert all(name in out for name in RULES)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["nnf.checksm"], "did you mean nnf.checksum?"),
        (["2002"], "try `exwire explain nnf 2002`"),
        (["nnf", "4242"], "nnf has no code 4242"),
        (["fix", "1"], "the protocol is nnf, iml"),
    ],
)
def test_an_unknown_subject(exwire, arguments, words):
    status, _, err = exwire("explain", *arguments)
    assert status == 2
    assert words in err
