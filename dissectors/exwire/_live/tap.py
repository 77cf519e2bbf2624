"""Start the relay, and read what passes through it."""

from collections.abc import Sequence

from exwire._errors import UsageError
from exwire._live.addresses import Address, parse_address
from exwire._live.program import ProgramFeed, own_program
from exwire._wording import joined


class TapFeed(ProgramFeed):
    def __init__(self, routes: Sequence[tuple[Address, Address]]) -> None:
        """Each route is where to listen, and its target."""
        if any(not target.port for _, target in routes):
            raise UsageError("the target's port cannot be 0")
        arguments = [str(address) for route in routes for address in route]
        super().__init__("the tap", own_program("the relay", "relay", *arguments, loser="the tap's analysis"))
        #: Where it listens, with the ports that the system chose.
        self.addresses = [parse_address(each) for each in self.listening.split()]
        ways = (f"{here} for {target}" for here, (_, target) in zip(self.addresses, routes, strict=True))
        self.greeting = f"Listening on {joined(ways)}."
