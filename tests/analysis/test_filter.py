import pytest
from hypothesis import given
from hypothesis import strategies as st

from exwire._filter import FilterError, compile_filter
from exwire._protocols.iml import IML
from exwire._protocols.nnf import NNF
from exwire._synthetic.talk import Talk
from exwire._synthetic.wire import MEMBER, Wire
from support import Analysed

NNF_TALK = Talk(NNF).say(15000).say(2300).say(2301).say(2002, book_type=1).say(2073).say(7320).say(7304)
MESSAGES = Analysed(
    NNF_TALK, Talk(IML, Wire(MEMBER._replace(port=5))).log_on().say(1000, amount="x").say(1001)
).messages


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ('nnf.code == 2002 and nnf.symbol contains "DEMO"', [2002]),
        ("nnf.order_number == 2021031200000001", [2073]),
        ("nnf.order_number != 0", [2073]),
        ("nnf.symbol", [2002, 2073]),
        ("iml && !(from eq client)", [1131, 1001]),
        ("code == 1000 or code == 2300 and session == 1", [2300, 1000]),
        ("code in {1130..1131, 0x3a98}", [15000, 1130, 1131]),
        ("iml.code not in {1130 1131}", [1000, 1001]),
        ("nnf.book_type == spot", [2073]),
        ("iml.buy_sell == purchase and iml.amount >= 4999.5", [1001]),
        ("nnf.token == 102", [7320]),
        ("nnf.spot_market == true", [2301]),
        ("nnf.inner_code == 7309 and nnf.category_name matches '^equity'", [7304]),
        ('nnf.last_modified > "2021-03-12 09:59"', [2073]),
        ("iml.last_modified_date == 2021-03-12 and iml.last_modified_time < 10:00:01 and latency", [1001]),
        ("nnf.echo_back == 30:30:30:31 and frame.number < 8", [2002]),
        ("nnf.pan_1 == AAAPE1234Z and exwire.rule == field.value", [2002]),
        ("iml.order_number == 3300001", [1001]),
    ],
)
def test_what_a_filter_selects(text, codes):
    assert [message.code for message in filter(compile_filter(text), MESSAGES)] == codes


@pytest.mark.parametrize(
    ("text", "problem", "position"),
    [
        ("nnf.symbl == A", "there is no field nnf.symbl; did you mean nnf.symbol?", 0),
        ("book_type == 6", "there is no field book_type; did you mean nnf.book_type?", 0),
        ("nnf.code = 1", "write == to compare", 9),
        ("nnf.code == two", "expected a whole number, not two", 12),
        ("nnf.code ==", "expected a value, not the end", 11),
        ('name == "open', "the quote is not closed", 8),
        ("(nnf", "expected ), not the end", 4),
        ("nnf iml", "expected and, or, or the end, not iml", 4),
        ("(" * 60, "nested more than 50 deep", 51),
    ],
)
def test_a_wrong_filter_says_where(text, problem, position):
    with pytest.raises(FilterError) as raised:
        compile_filter(text)
    assert (raised.value.problem, raised.value.position) == (problem, position)


WORDS = (
    "nnf.amount iml.amount nnf.log_time nnf.symbol time iml == != < in not and ( ) { } .. 1 nan "
    "1e999999 x '[' ~ 2021-03-12"
)


@given(st.lists(st.sampled_from(WORDS.split()), max_size=7))
def test_any_filter_runs_or_is_refused(words):
    try:
        test = compile_filter(" ".join(words))
    except FilterError:
        return
    assert all(test(message) in (True, False) for message in MESSAGES)


@pytest.mark.filterwarnings("error")
def test_pythons_warnings_on_a_pattern_are_not_shown():
    test = compile_filter('name matches "^[[O]rder entry$"')
    assert [each.code for each in Analysed(Talk(NNF).log_on().say(2002)).messages if test(each)] == [2002]
