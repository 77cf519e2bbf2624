"""Judge the body of a request."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from difflib import get_close_matches

from exwire._analysis.finding import Finding
from exwire._description.rules import RULES, Rule
from exwire._forms.findings import only_counted
from exwire._forms.judge import Fault, judge
from exwire._forms.message import Item
from exwire._printable import quoted
from exwire._protocols.mse_api.description import BALANCES, MOST_RECORDS, RECORDS_KEY
from exwire._protocols.mse_api.json_text import JsonError
from exwire._protocols.mse_api.message import ApiMessage

DUPLICATE_ROW = 918
_DUPLICATE, _DOUBTFUL = RULES["field.duplicate"], RULES["field.doubtful"]
_WRONG_TOTAL = 914
#: The document's table for the logout spells it so.
_ALSO_RIGHT = "loginid"


def is_readable(message: ApiMessage, predicts: int | None) -> bool:
    """Whether the body is JSON. If not, this is reported."""
    error = message.outline.error
    if isinstance(error, JsonError):
        found = "the body ends" if error.offset >= len(message.data) else "something else stands"
        if message.data.startswith(("\u201c".encode(), "\u201d".encode()), error.offset):
            found = "a typographic quote stands"
        text = f"The JSON cannot be parsed: {found} where it needs {error.wanted}."
        message.report(message.faulty("message.syntax", text, error.offset, predicts))
    elif error:
        message.unread(f"The JSON {error}")
    return error is None


class BodyCheck:
    """It is kept until the reply, to say of any record why the exchange might refuse it."""

    def __init__(self, request: ApiMessage) -> None:
        self.request = request
        self._form = form = request.layout
        self._repeated = tuple(field.name for field in form.fields if field.repeat)
        #: For each record that repeats another, the first of its kind.
        self._originals: dict[int, int] = {}
        #: Those of them with another id. Only the reply can show whether the exchange minds.
        self._suspects: set[int] = set()

    def run(self) -> None:
        request, form = self.request, self._form
        if not is_readable(request, 921):
            return
        names = tuple(name for name in form.tags if name not in self._repeated)
        found = {item.field.name: item for item in request.top_items()}
        items = [found.get(name) or Item(form[name], "") for name in names]
        keys = [key for key, _, _ in request.outline.entries]
        for fault in judge(form, names).faults([item.text for item in items]):
            request.report(self._wrong(fault, items[fault.place], keys))
        if self._repeated and self._has_records():
            keys += self._keys_of(0)
            self._check_records()
        self._check_case(keys)

    def findings_on(self, index: int) -> Iterator[Finding]:
        """Made anew, whether or not they were listed."""
        faults = judge(self._form, self._repeated).faults(self.request.record_texts(index))
        yield from (self.wrong_record(index, fault) for fault in faults)
        if index in self._originals and index not in self._suspects:
            yield self._duplicate(index, _DUPLICATE)

    def wrong_record(self, index: int, fault: Fault) -> Finding:
        items = self.request.record_items(index)
        if fault.predicts == _WRONG_TOTAL:
            total = sum(Decimal(item.text) for item in items if item.field.name in BALANCES)
            fault = fault._replace(expected=f"{total:f}, {fault.expected}")
        finding = self._wrong(fault, items[fault.place], self._keys_of(index))
        finding.text = finding.text.replace(fault.name, f"{fault.name} of record {index + 1:,}", 1)
        return finding

    def _has_records(self) -> bool:
        request, span = self.request, self.request.record_list
        count = len(request.record_spans[0])
        if span is None or request.data[span[0]] != ord("["):
            text = f"{RECORDS_KEY} is {'not a list' if span else 'missing'}, but must be a list of records."
            finding = request.faulty("field.missing", text, span[0] if span else None, 604)
        elif count > MOST_RECORDS:
            text = f"{RECORDS_KEY} has {count:,} records, but must have at most {MOST_RECORDS:,}."
            finding = request.faulty("field.length", text, span[0], 804)
            finding.advice = "Split the records between several requests."
        elif not count:
            finding = request.faulty(
                "field.doubtful", f"{RECORDS_KEY} is empty, but should hold records.", span[0]
            )
        else:
            return True
        finding.field = "records"
        request.report(finding)
        return count > 0

    def _check_records(self) -> None:
        request, faults_of = self.request, judge(self._form, self._repeated).faults
        session, texts_of = request.session, request.record_texts
        first_seen: dict[int, int] = {}
        for index in range(len(request.record_spans[0])):
            texts = texts_of(index)
            faults = faults_of(texts)
            for fault in faults:
                if not only_counted(session, fault.rule, fault.name):
                    request.report(self.wrong_record(index, fault))
            # The first value is the id.
            original = first_seen.setdefault(hash(tuple(texts[1:])), index)
            if original != index and not any(fault.rule.severity == "error" for fault in faults):
                self._originals[index] = original
                if texts[0] == texts_of(original)[0]:
                    self._report_duplicate(index, _DUPLICATE)
                elif request.frame:
                    self._suspects.add(index)
                else:
                    self._report_duplicate(index, _DOUBTFUL)

    def confirm_duplicate(self, index: int) -> None:
        """The exchange has called the record a duplicate."""
        if index in self._suspects:
            self._suspects.remove(index)
            self._report_duplicate(index, _DUPLICATE)

    def _report_duplicate(self, index: int, rule: Rule) -> None:
        if not only_counted(self.request.session, rule, "records"):
            self.request.report(self._duplicate(index, rule))

    def _duplicate(self, index: int, rule: Rule) -> Finding:
        text = f"Record {index + 1:,} repeats record {self._originals[index] + 1:,}."
        finding = self.request.faulty(rule.name, text, self.request.record_spans[0][index], DUPLICATE_ROW)
        finding.field = "records"
        return finding

    def _keys_of(self, index: int) -> list[str]:
        return [key for key, _, _ in self.request.record_entries(index)]

    def _wrong(self, fault: Fault, item: Item, keys: Sequence[str]) -> Finding:
        finding = self.request.wrong(fault.rule.name, item, fault.expected, fault.predicts)
        tag = self._form.tags[fault.name]
        if tag.lower() not in map(str.lower, keys):
            finding.found = "missing"
            finding.text = finding.text.replace(" is blank", " is missing", 1)
            near = get_close_matches(
                tag, [key for key in keys if key not in self._form.tags.values()], 1, 0.8
            )
            finding.advice = (
                f"Spell the key {tag}, not {quoted(near[0].encode(errors='replace'))}."
                if near
                else f"Add the key {tag}."
            )
        return finding

    def _check_case(self, keys: Sequence[str]) -> None:
        right = {tag.lower(): tag for tag in (*self._form.tags.values(), RECORDS_KEY)}
        wrong = [key for key in keys if right.get(key.lower(), key) != key and key != _ALSO_RIGHT]
        if wrong:
            text = f"The key {quoted(wrong[0].encode())} should be spelled {right[wrong[0].lower()]}."
            self.request.report(self.request.faulty("field.doubtful", text))
