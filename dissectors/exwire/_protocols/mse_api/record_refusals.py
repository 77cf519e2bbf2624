"""Pair the reply's status for each record with the request's record."""

from collections.abc import Iterator
from functools import cached_property

from exwire._analysis.finding import Finding
from exwire._analysis.session import Refusal
from exwire._description.layout import CLIENT
from exwire._description.rules import RULES
from exwire._forms.findings import only_counted, pointing_at
from exwire._forms.judge import Fault
from exwire._protocols.mse_api.checking import DUPLICATE_ROW, BodyCheck
from exwire._protocols.mse_api.codes import ERROR_CODES, SUCCESS
from exwire._protocols.mse_api.message import ApiMessage, codes_in
from exwire._wording import counted, joined, lowered

_REJECTED = RULES["session.rejected"]
_EARLY_DELETE = 915


class RecordRefusals:
    def __init__(self, reply: ApiMessage, check: BodyCheck | None) -> None:
        self._reply, self._check = reply, check

    def report(self) -> bool:
        """Whether the reply refuses any record."""
        reply, session = self._reply, self._reply.session
        first: Refusal | None = None
        count = 0
        for place, rec_id, codes in self._refused():
            count += 1
            if DUPLICATE_ROW in codes and self._check and (repeat := self._index_of(place, rec_id)):
                self._check.confirm_duplicate(repeat)
            listed = not only_counted(session, _REJECTED, "record_codes")
            if first and not listed:
                continue
            index = self._index_of(place, rec_id)
            explanation = None if index is None else self._explanation(index, codes)
            id_item, _, codes_item = reply.record_items(place)
            record = f"the record with id {reply.quote(id_item)}"
            if index is not None:
                record = f"record {index + 1:,} (id {reply.quote(id_item)})"
            what = f"{record}{_with(codes)}"
            first = first or Refusal(reply, codes[0] if codes else None, what, explanation)
            if listed:
                reply.report(pointing_at(codes_item, reply, self._finding(what, index, codes, explanation)))
        if first:
            reason = f" in {counted(count, 'record')}, first " if count > 1 else " in "
            reason += first.reason
            session.first_refusal = session.first_refusal or first._replace(reason=reason)
            session.refusals += 1
            reply.refused = True
        return first is not None

    def _refused(self) -> Iterator[tuple[int, str, list[int]]]:
        for place in range(len(self._reply.record_spans[0])):
            rec_id, status, text = self._reply.record_texts(place)
            codes = [] if text == str(SUCCESS) else [code for code in codes_in(text) if code != SUCCESS]
            if codes or status.lower() == "error":
                yield place, rec_id, codes

    def _finding(
        self, what: str, index: int | None, codes: list[int], explanation: Finding | None
    ) -> Finding:
        finding = Finding(_REJECTED, f"The exchange refused {what}.", CLIENT if explanation else None)
        finding.found = joined(map(str, codes)) if codes else None
        if explanation and self._check:
            finding.text += f" In the request, {lowered(explanation.text)}."
            finding.advice = f"Mend message {self._check.request.number}. {explanation.help}"
        elif index is not None:
            finding.text += " No fault that exwire can see in the record accounts for that."
        return finding

    def _index_of(self, place: int, rec_id: str) -> int | None:
        """Ids need not be unique, so a reply that has every record is paired by place."""
        if self._check is None:
            return None
        request = self._check.request
        in_step = len(request.record_spans[0]) == len(self._reply.record_spans[0])
        return place if in_step and request.record_texts(place)[0] == rec_id else self._by_id.get(rec_id)

    @cached_property
    def _by_id(self) -> dict[str, int | None]:
        found: dict[str, int | None] = {}
        for index in range(len(self._check.request.record_spans[0]) if self._check else 0):
            rec_id = self._check.request.record_texts(index)[0] if self._check else ""
            found[rec_id] = None if rec_id in found else index
        return found

    def _explanation(self, index: int, codes: list[int]) -> Finding | None:
        if self._check is None:
            return None
        request, findings = self._check.request, list(self._check.findings_on(index))
        single = [field.name for field in request.layout.fields if not field.repeat]
        findings += (each for each in request.findings if each.field in single)
        texts = request.record_texts(index)
        if _EARLY_DELETE in codes and "action" in request.layout and texts[-1].upper() == "D":
            # Only the exchange knows whether this is the week's first submission.
            fault = Fault(
                len(texts) - 1, "action", RULES["field.value"], "A in a first submission", _EARLY_DELETE
            )
            findings.append(self._check.wrong_record(index, fault))
            request.report(findings[-1])
        concerns = tuple(name for code in codes if code in ERROR_CODES for name in ERROR_CODES[code].concerns)
        related = [each for each in findings if (each.field or "").startswith(concerns if codes else "")]
        finding = next((each for each in findings if each.predicts in codes), related[0] if related else None)
        return finding and request.located(finding)


def _with(codes: list[int]) -> str:
    named = [
        f"{code} ({lowered(ERROR_CODES[code].meaning)})" if code in ERROR_CODES else str(code)
        for code in codes
    ]
    return f" with code{'s' * (len(codes) > 1)} {joined(named)}" if codes else ""
