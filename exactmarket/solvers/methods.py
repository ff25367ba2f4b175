"""Which method finds one equilibrium."""

from exactmarket.certificate.claim import Certificate
from exactmarket.errors import Undecided
from exactmarket.market.reduction import Reduced
from exactmarket.runtime.deadline import OutOfTime


def find_equilibrium(
    reduced: Reduced, method: str, seed: int, simplest: bool = False
) -> Certificate:
    """With "auto", a complete method takes over if the path method gives up on a plain market."""
    if method in ("auto", "path"):
        from exactmarket.solvers.path import method as path

        try:
            return path.solve(reduced, seed, simplest=simplest)
        except Undecided as reason:
            if method == "path" or isinstance(reason, OutOfTime) or not reduced.market.is_plain:
                raise
    from exactmarket.solvers.complete.listing import first_equilibrium

    return first_equilibrium(reduced, method)
