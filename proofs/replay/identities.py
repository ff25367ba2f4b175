"""Identities of rational functions, and signs that follow from stated ranges, by SymPy."""

from sympy import Matrix, Rational, diff, eye, factor, symbols

THIRD = Rational(1, 3)


def same(left, right):
    difference = left - right
    return all(factor(x) == 0 for x in (difference if difference.is_Matrix else [difference]))


def ratio(low, high, level):
    """The share of the first of two items in a mix that averages to `level`."""
    return (level - high) / (low - high)


def check_bundle_ratio():
    """Lemma 3.2 b, and q in Section A.1, for any prices on either side of 1."""
    below, above = symbols("below above", positive=True)
    cheap, dear = 1 - below, 1 + above
    alpha = (1 - dear) / (cheap - dear)
    assert same(alpha * cheap + (1 - alpha) * dear, 1)
    assert factor(alpha).is_positive
    assert factor(1 - alpha).is_positive


def check_candidate_ratio():
    u, v_j, v_k = symbols("u v_j v_k")
    alpha = (u - v_k) / (v_j - v_k)
    assert same(alpha * v_j + (1 - alpha) * v_k, u)


def check_exchange():
    """Lemma 3.4: a positive mix of (j, k) and (j', k') is one of (j, k') and (j', k).

    The first is worth the optimum, and neither part of the second is worth more. So both are too.
    """
    gaps = symbols("gap:4", positive=True)
    prices = [1 - gaps[0], 1 - gaps[1], 1 + gaps[2], 1 + gaps[3]]

    def weighted(j, k):
        alpha = ratio(prices[j], prices[k], 1)
        return (1 / gaps[j] + 1 / gaps[k]) * (alpha * eye(4)[:, j] + (1 - alpha) * eye(4)[:, k])

    assert same(weighted(0, 2) + weighted(1, 3), weighted(0, 3) + weighted(1, 2))


def check_propagation():
    """Lemma 3.6: both rounds of proposals lie on the line t − λ·w, from either special item."""
    u, top, v_g, v_j, v_k, p_g = symbols("u top v_g v_j v_k p_g")
    alpha, beta = ratio(v_g, v_j, u), ratio(v_k, v_j, u)
    p_j = (1 - alpha * p_g) / (1 - alpha)
    p_k = (1 - (1 - beta) * p_j) / beta
    assert same(alpha * p_g + (1 - alpha) * p_j, 1)
    assert same(beta * p_k + (1 - beta) * p_j, 1)
    lam = (p_g - 1) / (v_g - u)
    t = 1 + lam * (top - u)
    for price, value in ((p_g, v_g), (p_j, v_j), (p_k, v_k), (1, u)):
        assert same(t - lam * (top - value), price)
    assert same((p_j - 1) / (v_j - u), lam)


def check_trade():
    """Lemma 3.8: the trade keeps units, spending and utility, and lowers the potential.

    The earlier agent gives up the outer items for the middle one, and has the greater weight.
    """
    low, slope, offset, later = symbols("low slope offset later")
    first, second, size, lead = symbols("first second size lead", positive=True)
    prices = Matrix([low, low + first, low + first + second])
    beta = ratio(prices[0], prices[2], prices[1])
    change = size * Matrix([-beta, 1, beta - 1])
    assert factor(beta).is_positive
    assert factor(1 - beta).is_positive
    for numbers in (Matrix([1, 1, 1]), prices, prices.applyfunc(lambda p: slope * p + offset)):
        assert same(change.dot(numbers), 0)
    charge = change.dot(prices.applyfunc(lambda p: p**2))
    assert factor((later + lead) * charge - later * charge).is_negative


def check_comparison_factors():
    """Lemma A.2: two bundles with an item in common compare by a form linear in the prices."""
    p, v = symbols("p:3"), symbols("v:3")

    def worth(k):
        alpha = ratio(p[0], p[k], 1)
        return alpha * v[0] + (1 - alpha) * v[k]

    turn = Matrix([[1, 1, 1], p, v]).det()
    assert same(worth(2) - worth(1), turn * (1 - p[0]) / ((p[1] - p[0]) * (p[2] - p[0])))


def improvement(epsilon, lam, denominator):
    """The rows of agent 1 and of agents 2 and 3 in Appendix B."""
    up, down = lam * (1 - epsilon) + (1 - lam) * epsilon, lam * epsilon + (1 - lam) * (1 - epsilon)
    first = Matrix([THIRD + up / 3, 0, THIRD + down / 3])
    return first, Matrix([THIRD - up / 6, Rational(1, 2), THIRD - down / denominator])


def check_improvement():
    """With the denominator 6 it is feasible, and the gains are not negative and not both 0."""
    epsilon, lam = symbols("epsilon lambda")
    first, other = improvement(epsilon, lam, 6)
    assert same(Matrix([sum(first), sum(other)]), Matrix([1, 1]))
    assert same(first + 2 * other, Matrix([1, 1, 1]))
    equal = Matrix([THIRD] * 3)
    assert same((first - equal).dot([1, epsilon, 0]), lam * (1 - 2 * epsilon) / 3)
    assert same((other - equal).dot([1, 1 - epsilon, 0]), (1 - lam) * (1 - 2 * epsilon) / 6)
    # Each share is linear in ε and in λ, so it is least at a corner of their ranges.
    corners = [improvement(e, a, 6) for e in (0, Rational(1, 2)) for a in map(Rational, (0, 1))]
    assert all(share >= 0 for rows in corners for row in rows for share in row)


def check_improvement_as_printed():
    """With the denominator 3, agents 2 and 3 get less than a unit whenever 0 < ε < 1/2."""
    epsilon, lam = symbols("epsilon lambda")
    _, other = improvement(epsilon, lam, 3)
    assert same(1 - sum(other), (epsilon + (1 - lam) * (1 - 2 * epsilon)) / 6)


def check_dual_formula():
    """Appendix B: α + β exceeds a utility by slacks, which vanish on the line through two items."""
    alpha, beta = symbols("alpha beta")
    v, p, x = (Matrix(symbols(f"{name}:3")) for name in "vpx")
    slacks = Matrix([beta] * 3) + alpha * p - v
    gap = alpha * (1 - p.dot(x)) + beta * (1 - sum(x)) + slacks.dot(x)
    assert same(alpha + beta - v.dot(x), gap)
    slope, share = (v[0] - v[1]) / (p[0] - p[1]), (1 - p[1]) / (p[0] - p[1])
    demand = {x[0]: share, x[1]: (p[0] - 1) / (p[0] - p[1]), x[2]: 0}
    assert same(gap.subs({alpha: slope, beta: v[0] - slope * p[0], **demand}), 0)


def check_demand_derivative():
    """Appendix B: as the cheap item gets dearer, she takes more of it and less of the dear one."""
    dear, cheap = symbols("dear cheap")
    below, above = symbols("below above", positive=True)
    slope = diff((1 - cheap) / (dear - cheap), cheap)
    assert same(slope, (1 - dear) / (dear - cheap) ** 2)
    assert same(diff((dear - 1) / (dear - cheap), cheap), -slope)
    assert factor(slope.subs({dear: 1 + above, cheap: 1 - below})).is_negative


def check_feasible_mix():
    """Theorem C.3: the mix with the default action just cancels the violation."""
    room, violation = symbols("room violation", positive=True)
    part = room / (room + violation)
    assert same(part * violation - (1 - part) * room, 0)
    assert same(part.subs(violation, 0), 1)
