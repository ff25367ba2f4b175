"""The three ways in which a request ends without a yes."""


class InputError(ValueError):
    """The input is malformed. The message names the place and the cause.

    Examples
    --------
    >>> from exactmarket import Market
    >>> Market([[1, "x"]])
    Traceback (most recent call last):
    exactmarket.errors.InputError: values[0][1] (item 'I2'): 'x' is not a number
    """


class Undecided(Exception):
    """Nothing was proved either way within the limits. It is never a no.

    Examples
    --------
    >>> from exactmarket import Undecided, solve
    >>> try:
    ...     solve("sqrt17", time_limit=1e-9)
    ... except Undecided as reason:
    ...     print(reason)
    the time limit was reached
    """


class Rejected(Exception):
    """A certificate breaks the named rule of docs/specifications/certificate.md.

    Attributes
    ----------
    rule, reason
        The rule's name, and how it fails.
    agent, item
        The names of the agent and the item at which it fails, or None.

    Examples
    --------
    >>> from exactmarket import Rejected, solve, verify
    >>> try:
    ...     verify(solve([[1, 0], [1, 0]]), market=[[2, 0], [1, 0]])
    ... except Rejected as failure:
    ...     print(failure.rule, failure.agent, failure.item)
    market A1 I1
    """

    def __init__(
        self, rule: str, reason: str, agent: str | None = None, item: str | None = None
    ) -> None:
        super().__init__(rule, reason, agent, item)
        self.rule, self.reason, self.agent, self.item = rule, reason, agent, item

    def __str__(self) -> str:
        named = (("agent", self.agent), ("item", self.item))
        place = "".join(f", {kind} {name!r}" for kind, name in named if name is not None)
        return f"rule {self.rule}{place}: {self.reason}"
