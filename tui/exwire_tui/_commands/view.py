"""`exwire view`."""

from typing import Annotated

import typer

from exwire_tui._arguments.analysis import Analysis, analysis_options
from exwire_tui._arguments.groups import with_groups
from exwire_tui._arguments.inputs import Inputs, input_options
from exwire_tui._arguments.reveal import Reveal
from exwire_tui._exits import FINE


@with_groups(inputs=input_options, analysis=analysis_options)
def view(
    inputs: Inputs,
    analysis: Analysis,
    expression: Annotated[
        str, typer.Option("--filter", metavar="EXPR", help="Start with this filter, or a word to search for.")
    ] = "",
    light: Annotated[
        bool | None, typer.Option("--light/--dark", help="The theme to start in.", show_default=False)
    ] = None,
    reveal: Reveal = False,
) -> int:
    """Explore sessions, messages and findings in the terminal. Press ? there for the keys."""
    run = inputs.open(analysis.options, messages=True)
    # Textual takes longer to import than most commands take to run.
    from exwire_tui._view import run_view

    run_view(run, reveal=reveal, expression=expression, light=light)
    return FINE
