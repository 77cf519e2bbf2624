"""Let commands share a group of options that is declared once."""

import functools
import inspect
from collections.abc import Callable
from typing import Any


def with_groups(**groups: Callable[..., object]) -> Callable[[Callable[..., int]], Callable[..., int]]:
    """Replace each named parameter by those of its function, and pass it that function's result."""

    def decorate(command: Callable[..., int]) -> Callable[..., int]:
        members = {name: inspect.signature(group).parameters for name, group in groups.items()}
        own = [each for each in inspect.signature(command).parameters.values() if each.name not in groups]
        shared = [each for parameters in members.values() for each in parameters.values()]
        parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (*own, *shared)]

        @functools.wraps(command)
        def run(**arguments: Any) -> int:
            for name, group in groups.items():
                arguments[name] = group(**{member: arguments.pop(member) for member in members[name]})
            return command(**arguments)

        # Typer reads a command's options from these two.
        vars(run)["__signature__"] = inspect.Signature(parameters)
        run.__annotations__ = {each.name: each.annotation for each in parameters}
        return run

    return decorate
