"""`exwire redact`."""

from typing import TYPE_CHECKING, Annotated

import typer

from exwire._wording import counted, joined
from exwire_tui import _terminal
from exwire_tui._arguments.analysis import Analysis, analysis_options
from exwire_tui._arguments.groups import with_groups
from exwire_tui._exits import FINE, NO_EXCHANGE_TRAFFIC

if TYPE_CHECKING:
    from exwire._redact.copying import Summary


@with_groups(analysis=analysis_options)
def redact(
    source: Annotated[str, typer.Argument(metavar="IN", help="The capture. It is never changed.")],
    target: Annotated[str, typer.Argument(metavar="OUT", help="The copy: pcap, or pcapng if so named.")],
    analysis: Analysis,
) -> int:
    """Copy a capture's NNF, IML and iBBS sessions with passwords and investors' details replaced."""
    from exwire._redact import copying

    # Decrypted traffic cannot be put back into its packets, so no key is used.
    summary = copying.redact(source, target, analysis.options._replace(tls_keylog=None, ibbs_key=None))
    if not summary.sessions:
        text = f"{source} holds no NNF, IML or iBBS session in the clear. Nothing was written."
        _terminal.write([[(text, "")]])
        return NO_EXCHANGE_TRAFFIC
    for label, text in _account(summary, target).items():
        _terminal.write(_terminal.wrapped([(f"{label:<10}", "bold")], f"{text}.", _terminal.width()))
    return FINE


def _account(summary: "Summary", target: str) -> dict[str, str]:
    def number_of(noun: str) -> str:
        return counted(summary.counts[noun], noun)

    others = f"{counted(summary.counts['packet left out'], 'packet')} of other traffic"
    if summary.other_sessions:
        others += f", with {counted(summary.other_sessions, 'session')} over HTTP or FTP"
    ends = [f"the end, as {text}" for text in summary.damage]
    kept = counted(summary.counts["packet kept"], "packet")
    return {
        "Wrote": f"{target}: {counted(summary.sessions, 'session')} in {kept}",
        "Replaced": f"{number_of('password')} and {number_of('other private value')}",
        "Blanked": f"{number_of('undecoded byte')}, and parts of {number_of('malformed message')}",
        "Left out": joined([others, "the file's comments, host names and keys", *ends]),
        "Kept": "network addresses, times, member, user and client codes, schemes, amounts and order numbers",
        "Checked": f"the copy differs from the original in {counted(summary.changed_findings, 'finding')}"
        if summary.changed_findings
        else "the copy has the same findings and causes as the original",
    }
