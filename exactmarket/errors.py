"""The three ways in which a request ends without a yes."""


class InputError(ValueError):
    """The input is malformed. The message names the place and the cause."""


class Undecided(Exception):
    """Nothing was proved either way within the limits."""


class Rejected(Exception):
    """A certificate breaks the named rule of docs/certificate.md."""

    def __init__(
        self, rule: str, reason: str, agent: str | None = None, item: str | None = None
    ) -> None:
        super().__init__(rule, reason, agent, item)
        self.rule, self.reason, self.agent, self.item = rule, reason, agent, item

    def __str__(self) -> str:
        named = (("agent", self.agent), ("item", self.item))
        place = "".join(f", {kind} {name!r}" for kind, name in named if name is not None)
        return f"rule {self.rule}{place}: {self.reason}"
