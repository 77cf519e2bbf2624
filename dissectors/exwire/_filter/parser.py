"""Parse a filter straight into a function of a message."""

import operator
import re
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from exwire import _limits
from exwire._analysis.message import Message
from exwire._description.codecs import Value, plain
from exwire._errors import UsageError
from exwire._filter.operands import WANTED, Operand, known_names
from exwire._printable import printable
from exwire._wording import suggestion

Filter: TypeAlias = Callable[[Message], bool]
_Test: TypeAlias = Callable[[Value], object]

_TOKEN = re.compile(
    r"""(?P<string>"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')
      | (?P<symbol>==|!=|<=|>=|&&|\|\||\.\.|[<>!~(){},])
      | (?P<word>(?:[\w:+@/-]|\.(?!\.))+)""",
    re.VERBOSE | re.DOTALL,
)
_SPELLINGS = {
    "eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">=", "&&": "and", "||": "or",
    "!": "not", "~": "matches",
}  # fmt: skip
_ORDERINGS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
}  # fmt: skip


class FilterError(UsageError):
    def __init__(self, problem: str, position: int) -> None:
        super().__init__(f"filter, at character {position + 1}: {printable(problem)}")
        self.problem = printable(problem)
        self.position = position


class _Token(NamedTuple):
    kind: str
    text: str
    position: int

    @property
    def keyword(self) -> str:
        return "" if self.kind == "string" else _SPELLINGS.get(self.text.lower(), self.text.lower())


def compile_filter(text: str) -> Filter:
    parser = _Parser(_tokens(text))
    test = parser.alternatives(0)
    if parser.next.kind != "end":
        raise FilterError(f"expected and, or, or the end, not {parser.next.text}", parser.next.position)
    return test


def _tokens(text: str) -> list[_Token]:
    tokens, position = [], 0
    while position < len(text):
        if text[position].isspace():
            position += 1
        elif match := _TOKEN.match(text, position):
            kind = match.lastgroup or ""
            value = re.sub(r"""\\(["'\\])""", r"\1", match[0][1:-1]) if kind == "string" else match[0]
            tokens.append(_Token(kind, value, position))
            position = match.end()
        else:
            problems = {
                "=": "write == to compare",
                '"': "the quote is not closed",
                "'": "the quote is not closed",
            }
            raise FilterError(problems.get(text[position], f"unexpected {text[position]}"), position)
    return [*tokens, _Token("end", "the end", len(text))]


class _Parser:
    def __init__(self, tokens: list[_Token]) -> None:
        self._tokens = tokens
        self._index = 0

    @property
    def next(self) -> _Token:
        return self._tokens[self._index]

    def _accept(self, keyword: str) -> bool:
        found = self.next.keyword == keyword
        self._index += found
        return found

    def _expect(self, keyword: str) -> None:
        if not self._accept(keyword):
            raise FilterError(f"expected {keyword}, not {self.next.text}", self.next.position)

    def _take(self, what: str, *kinds: str) -> _Token:
        token = self.next
        if token.kind not in kinds:
            raise FilterError(f"expected {what}, not {token.text}", token.position)
        self._index += 1
        return token

    def alternatives(self, depth: int) -> Filter:
        tests = [self._conjunction(depth)]
        while self._accept("or"):
            tests.append(self._conjunction(depth))
        return tests[0] if len(tests) == 1 else lambda message: any(test(message) for test in tests)

    def _conjunction(self, depth: int) -> Filter:
        tests = [self._term(depth)]
        while self._accept("and"):
            tests.append(self._term(depth))
        return tests[0] if len(tests) == 1 else lambda message: all(test(message) for test in tests)

    def _term(self, depth: int) -> Filter:
        if depth > _limits.FILTER_DEPTH:
            raise FilterError(f"nested more than {_limits.FILTER_DEPTH} deep", self.next.position)
        if self._accept("not"):
            inner = self._term(depth + 1)
            return lambda message: not inner(message)
        if self._accept("("):
            test = self.alternatives(depth + 1)
            self._expect(")")
            return test
        return self._comparison()

    def _comparison(self) -> Filter:
        token = self._take("a field", "word")
        if (operand := known_names().get(token.text)) is None:
            prefixed = [name for name in known_names() if name.endswith(f".{token.text}")]
            hint = f"; did you mean {prefixed[0]}?" if prefixed else suggestion(token.text, known_names())
            raise FilterError(f"there is no field {token.text}{hint}", token.position)
        negated = self.next.keyword == "!=" or self._accept("not")
        if negated and self.next.keyword not in ("!=", "in"):
            self._expect("in")
        test, values = self._test(operand), operand.values
        if negated:
            return lambda m: (
                bool(found := [v for v in values(m) if v is not None]) and not any(map(test, found))
            )
        return lambda message: any(value is not None and test(value) for value in values(message))

    def _test(self, operand: Operand) -> _Test:
        keyword = self.next.keyword
        if self._accept("==") or self._accept("!="):
            wanted = self._literal(operand)
            return lambda value: value == wanted
        if keyword in _ORDERINGS and self._accept(keyword):
            return _ordered(_ORDERINGS[keyword], self._literal(operand))
        if self._accept("contains"):
            part = self._take("a value", "word", "string").text
            return lambda value: part in str(plain(value))
        if self._accept("matches"):
            pattern = self._pattern()
            return lambda value: pattern.search(str(plain(value)))
        if self._accept("in"):
            return self._members(operand)
        return lambda value: True

    def _members(self, operand: Operand) -> _Test:
        self._expect("{")
        bounds = []
        while not self._accept("}"):
            low = self._literal(operand)
            high = self._literal(operand) if self._accept("..") else low
            bounds.append((_ordered(operator.ge, low), _ordered(operator.le, high)))
            self._accept(",")
        return lambda value: any(above(value) and below(value) for above, below in bounds)

    def _literal(self, operand: Operand) -> Value:
        token = self._take("a value", "word", "string")
        try:
            return operand.literal(token.text)
        except ValueError:
            raise FilterError(
                f"expected {WANTED[operand.name.value_type]}, not {token.text}", token.position
            ) from None

    def _pattern(self) -> re.Pattern[str]:
        token = self._take("a regular expression", "word", "string")
        try:
            # Python warns of what a later release might read otherwise, such as `[[`.
            with warnings.catch_warnings(action="ignore"):
                return re.compile(token.text, re.IGNORECASE)
        except (re.error, RecursionError, OverflowError, ValueError) as error:
            raise FilterError(f"the regular expression is wrong: {error}", token.position) from None


def _ordered(compare: Callable[[Any, Any], bool], bound: Value) -> _Test:
    """A value that does not fit its type is text, and is neither above nor below a number."""
    return lambda value: isinstance(value, str) == isinstance(bound, str) and compare(value, bound)
