"""A SymPy function for a root of a polynomial whose coefficients still hold symbols."""

from typing import Any

import sympy

_GUARD_DIGITS = 30


class RealRoot(sympy.Function):  # type: ignore[misc]
    """RealRoot(k, c_0, …, c_n) is real root k of Σ c_i·x^i, from 0 for the least.

    SymPy's own `rootof` takes only rational coefficients. This becomes one when they are given.

    >>> t = sympy.Symbol("t")
    >>> RealRoot(0, -t, 0, 0, 1).subs(t, 8)
    2
    """

    @classmethod
    def eval(cls, index: Any, *coefficients: Any) -> Any:
        if not all(c.is_Rational for c in coefficients):
            return None
        roots = _real_roots(coefficients)
        return roots[index] if index < len(roots) else sympy.nan

    def _eval_evalf(self, bits: int) -> Any:
        index, *coefficients = self.args
        if not all(c.is_number for c in coefficients):
            return None
        digits = bits // 3 + _GUARD_DIGITS
        return RealRoot(index, *(sympy.Rational(c.evalf(digits)) for c in coefficients)).evalf(
            digits
        )


def _real_roots(coefficients: Any) -> list[Any]:
    """The distinct ones, in order."""
    return list(dict.fromkeys(sympy.Poly(coefficients[::-1], sympy.Symbol("x")).real_roots()))
