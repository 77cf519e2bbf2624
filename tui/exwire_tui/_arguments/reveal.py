"""The one way to see what is masked."""

from typing import Annotated

import typer

Reveal = Annotated[bool, typer.Option("--reveal", help="Show passwords, tokens and personal data in full.")]
