"""The paper's example with a parameter, for all its values at once."""

from fractions import Fraction

from exactmarket import read_family, verify
from exactmarket.decisions.dictatorship import dictatorship

from .stored import PROOFS, over


def check_better_than_dictatorship():
    """Serial dictatorship sees only the rankings, which are the same for every e below 1/2.

    It gives equal shares, so each agent gets a third of the sum of her values.
    """
    family = read_family("rsd-epsilon", parameters="0 < e < 1/2")
    assert family.to_dict()["values"] == [[1, "e", 0], [1, "1 - e", 0], [1, "1 - e", 0]]
    shares = dictatorship(family.at(e=Fraction(1, 4)))
    assert list(map(list, shares)) == [over(3, 1, 1, 1)] * 3

    proved = verify(PROOFS / "claims" / "rsd-epsilon.json", family)
    assert proved.scope == "all prices"
    assert proved.claim == (
        "utility(A1) > (1 + e)/3 and utility(A2) >= (2 - e)/3 and utility(A3) >= (2 - e)/3"
    )
