"""Withdrawals as docs/specifications/waiting-lists.md specifies them, without the package."""

import hashlib
from math import inf

from tests.decisions.replay import covers


class Replay:
    def __init__(self, market, assignment, seed):
        self.market, self.held, self.moves = market, [list(units) for units in assignment], []
        self.row = [i for i, count in enumerate(market.counts) for _ in range(count)]
        texts = (f"exactmarket-waiting/1:{p}:{seed}" for p in range(len(self.row)))
        self.number = [int(hashlib.sha256(text.encode()).hexdigest(), 16) for text in texts]
        self.classes = market.priorities or [[0] * len(market.items) for _ in market.agents]

    def value(self, p, j):
        return self.market.values[self.row[p]][j]

    def keeps(self, limit, p, k, j):
        people = [p] if limit.each else range(len(self.row))
        before = sum(
            covers(self.market, limit, self.row[q], x) for q in people for x in self.held[q]
        )
        gained, lost = (covers(self.market, limit, self.row[p], x) for x in (j, k))
        after = before + gained - lost
        most = inf if limit.max is None else limit.max
        return not (after > max(before, most) or after < min(before, limit.min or 0))

    def swaps(self, p, j):
        market = self.market
        if self.value(p, j) == "barred" or not market.capacities[j]:
            return []
        if market.once and j in self.held[p] and market.items[j] != "outside option":
            return []
        own = [limit for limit in market.limits if limit.each]
        worse = [k for k in self.held[p] if self.value(p, k) < self.value(p, j)]
        allowed = [k for k in worse if all(self.keeps(limit, p, k, j) for limit in own)]
        return sorted(allowed, key=lambda k: (self.value(p, k), k))

    def waiting_list(self, j):
        waiting = [p for p in range(len(self.row)) if self.swaps(p, j)]
        return sorted(waiting, key=lambda p: (self.classes[self.row[p]][j], self.number[p]))

    def offer(self, j):
        if sum(units.count(j) for units in self.held) + 1 <= self.market.capacities[j]:
            for p in self.waiting_list(j):
                for k in self.swaps(p, j):
                    if all(self.keeps(limit, p, k, j) for limit in self.market.limits):
                        return p, k, j
        return None

    def offers(self):
        return list(filter(None, map(self.offer, range(len(self.market.items)))))

    def withdraw(self, person):
        self.held[person] = []
        while offers := self.offers():
            p, k, j = min(offers, key=lambda o: (self.number[o[0]], -self.value(o[0], o[2]), o[2]))
            self.held[p].remove(k)
            self.held[p] = sorted([*self.held[p], j])
            self.moves.append((p, k, j))
