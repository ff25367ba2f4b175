"""The definition of an equilibrium with priorities or endowments, as linear programs in floats.

It uses no witness and no code of the package. `limit_oracle.py` has the allowed bundles.
"""

import numpy as np

from tests.limit_oracle import Rules, sign_errors


def _table(rows):
    return np.array([[float(cell) for cell in row] for row in rows])


def largest_violation(certificate):
    """How far a certificate's prices, cut-offs and shares are from an equilibrium."""
    market, shares = certificate.market, _table(certificate.allocation)
    rules = Rules(market)
    errors = list(sign_errors(rules, shares, certificate.prices, certificate.limit_prices))
    charges, money = rules.charges(certificate.prices, certificate.limit_prices), rules.budgets
    if market.priorities is not None:
        classes, cutoffs = _table(market.priorities), np.array(certificate.cutoffs)
        closed_to_somebody = ((classes > cutoffs) & (rules.upper > 0)).any(axis=0)
        errors += list((rules.capacities - rules.counts @ shares)[closed_to_somebody])
        charges = np.where(classes < cutoffs, 0, charges)
        rules.upper = np.where(classes > cutoffs, 0, rules.upper)
    if market.endowments is not None:
        slack = float(market.slack)
        money = slack * money + (1 - slack) * (charges * _table(market.endowments)).sum(axis=1)
    errors += [-shares.min(), (shares - rules.upper).max(), *abs(shares.sum(1) - rules.demands)]
    # A small slack makes all money small, so it is measured against her own.
    for i, (x, v, p) in enumerate(zip(shares, rules.values, charges / money[:, None], strict=True)):
        errors += [row @ x - most for row, most in rules.own(i)]
        errors.append(p @ x - 1)
        errors.append((-rules.least(i, -v, (p, 1)) - v @ x) / (1 + abs(v).max()))
        errors.append((p @ x - rules.least(i, p, (-v, -v @ x))) / (1 + abs(p).max()))
    return max(errors)


def justified_envy(market, allocation):
    """The triples (i, j, k) in which agent i would give up something that she holds for more of
    item j, which has seats left (k is None) or is held by agent k of a worse class."""
    rules, shares, classes = Rules(market), _table(allocation), _table(market.priorities)
    has_seats = rules.capacities - rules.counts @ shares > 1e-9
    found = []
    for i, j in np.argwhere(shares < rules.upper - 1e-9):
        full = [row for row, most in rules.own(i) if row[j] and row @ shares[i] > most - 1e-9]
        worse = (shares[i] > 0) & (rules.values[i] < rules.values[i, j])
        if any(all(row[given_up] for row in full) for given_up in np.flatnonzero(worse)):
            rivals = np.flatnonzero((shares[:, j] > 0) & (classes[:, j] > classes[i, j]))
            found += [(i, j, k) for k in [*rivals, *[None] * int(has_seats[j])]]
    return found


def largest_loss(certificate):
    """The most that an agent who owns an allowed bundle loses, as a part of her range of values."""
    rules, owned = Rules(certificate.market), _table(certificate.market.endowments)
    losses = [0]
    for i, (mine, v) in enumerate(zip(owned, rules.values, strict=True)):
        is_allowed = abs(mine.sum() - rules.demands[i]) < 1e-9 and (mine <= rules.upper[i]).all()
        if is_allowed and all(row @ mine <= most for row, most in rules.own(i)):
            spread = rules.demands[i] * np.ptp(v[rules.upper[i] > 0])
            losses.append((v @ mine - float(certificate.utilities[i])) / (spread or 1))
    return max(losses)
