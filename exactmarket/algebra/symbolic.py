"""An exact SymPy constant for a number whose minimal polynomial is not known."""

from typing import Any

import sympy


class IsolatedNumber(sympy.AtomicExpr):  # type: ignore[misc]
    """Like `sympy.pi`, it has no closed form, and is evaluated to any number of digits."""

    __slots__ = ("number",)
    is_number = is_real = is_algebraic = is_commutative = is_finite = True
    number: Any  # an `Algebraic`, whose module imports this one

    def __new__(cls, number: Any) -> Any:
        constant = super().__new__(cls)
        constant.number = number
        return constant

    def __getnewargs__(self) -> tuple[Any]:
        return (self.number,)

    def _hashable_content(self) -> tuple[Any]:
        return (self.number,)

    def _eval_evalf(self, bits: int) -> Any:
        digits = bits // 3 + 5
        while True:  # it is not 0, so relative accuracy comes at last
            low, high = self.number.interval(digits)
            if (high - low) * 2 ** (bits + 2) <= abs(low):
                return sympy.Float(sympy.Rational(low), precision=bits)
            digits *= 2

    def _eval_is_extended_positive(self) -> bool:
        return bool(self.number > 0)

    def _eval_is_extended_negative(self) -> bool:
        return bool(self.number < 0)

    def _sympystr(self, printer: object) -> str:
        return f"IsolatedNumber({float(self.number):.12g}…)"

    def _latex(self, printer: object) -> str:
        return rf"{float(self.number):.12g}\ldots"


def opaque(number: Any) -> Any:
    return IsolatedNumber(number) if number else sympy.Integer(0)
