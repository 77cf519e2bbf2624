import pickle

import pytest

from exwire import InputError
from exwire._options import make_options
from exwire._protocols.nnf import NNF
from exwire._synthetic.talk import Talk
from files import samples as s
from files.samples import changed, written
from support import Analysed, saved

PATHS = [s.FOLDER / name for name in s.MASTERS]
CODES = {
    "series": "GR", "category_code": "EQUTY", "amc_code": "SAM", "amc_scheme_code": "SAMPLEG",
    "rt_agent_code": "SAMPLERTA", "rt_scheme_code": "SG01",
}  # fmt: skip


def order(**values):
    return Talk(NNF).log_on().say(2002, **{"symbol": "SAMPLEMF", "amount": 5000, **CODES, **values})


def test_the_files_become_frames_that_conform_and_pickle():
    masters = pickle.loads(pickle.dumps(make_options(masters=PATHS))).masters
    assert [layout for layout, _ in masters] == [NNF[7305]] * 2 + [NNF[7309]] * 2 + [NNF[7209]] * 2
    talk = Talk(NNF).log_on()
    for layout, frame in masters:
        talk.say(layout, **{field.name: frame[field.span] for field in layout.fields[3:]})
    result = Analysed(talk)
    scheme, sip = result.messages[-6], result.messages[-2]
    assert result.findings == []
    assert (str(scheme.value("buy_nav")), scheme.value("scheme_flags"), sip.value("sip_periods")) == (
        "25.4321",
        0x0F,
        "12,24,36",
    )


@pytest.mark.parametrize(
    ("values", "codes"),
    [({}, []), ({"symbol": "UNLISTED"}, []), ({"symbol": "PAUSEDMF"}, [16330]), ({"amount": 100}, [16459]),
     ({"amc_code": "XYZ"}, [16465])],
)  # fmt: skip
def test_orders_are_held_against_the_files(values, codes):
    assert [each.predicts for each in Analysed(order(**values), masters=PATHS).errors] == codes


def test_the_configuration_names_files_beside_itself(exwire, tmp_path):
    (folder := tmp_path / "desk").mkdir()
    written(folder, "schemes", s.text_of(s.SECURITY))
    written(folder, "exwire.toml", 'master = ["schemes"]\n')
    saved(tmp_path / "a.pcap", order(amount=100))
    assert [exwire("check", "a.pcap", *more).status for more in ([], ["--config", "desk/exwire.toml"])] == [
        0,
        1,
    ]


def test_a_file_that_cannot_serve_is_refused(tmp_path):
    with pytest.raises(InputError, match="not one of NNF's"):
        make_options(masters=[s.FOLDER / s.BULK])
    with pytest.raises(InputError, match="line 2: sip_frequency"):
        make_options(masters=[written(tmp_path, s.SIP, changed(s.SIP, 2, 4, "9"))])


def test_listed_values_may_be_in_any_case(tmp_path):
    lowered = written(
        tmp_path, s.SECURITY, s.text_of(s.SECURITY).replace("|GR|", "|gr|").replace("|B|", "|b|")
    )
    assert make_options(masters=[lowered]).masters == make_options(masters=PATHS[:1]).masters
