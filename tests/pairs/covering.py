"""Cases that cover every pair of values, given pairs that may not stand together. It knows nothing of hts."""

import numpy as np

_TRIES = 3


class Space:
    """Values are numbered. `owner` gives each one's dimension, and `allowed` is (values, values)."""

    def __init__(self, owner, allowed):
        self.owner = np.asarray(owner)
        self.members = self.owner == np.unique(self.owner)[:, None]
        rivals = (self.owner == self.owner[:, None]) & ~np.eye(len(self.owner), dtype=bool)
        self.allowed = allowed & ~rivals

    def possible(self):
        """The allowed pairs, less those that would leave some third dimension with no value (path consistency)."""
        possible, before = self.allowed.copy(), None
        while before != (before := possible.sum()):
            for member in self.members:
                through = possible[:, member].astype(np.float32)
                possible &= through @ through.T > 0
        return possible

    def cover(self, wanted, seed):
        """Greedily: each case starts from an uncovered pair, and is the best of a few tries."""
        rng, space = np.random.default_rng(seed), Space(self.owner, self.possible())
        left, cases = wanted & space.allowed & (self.owner != self.owner[:, None]), []
        while left.any():
            first = left.sum(axis=1).argmax()
            tries = [
                space.complete([first, other], left, rng) for other in rng.choice(left[first].nonzero()[0], _TRIES)
            ]
            if None in tries:
                raise ValueError(f"The rules leave value {first} a pair that no whole case can hold.")
            cases.append(max(tries, key=lambda case: left[np.ix_(case, case)].sum()))
            left[np.ix_(cases[-1], cases[-1])] = False
        return cases

    def complete(self, chosen, left=None, rng=None):
        """One value of every dimension, or None. It favours the pairs that are `left`, or else the first values."""
        free = self.allowed[chosen].all(axis=0)
        choices = (self.members & free).sum(axis=1)
        if not choices.all():
            return None
        if forced := [
            each for each in np.flatnonzero(free & (choices[self.owner] == 1)).tolist() if each not in chosen
        ]:
            return self.complete([*chosen, *forced], left, rng)
        if not len(candidates := np.flatnonzero(free & (choices[self.owner] > 1))):
            return sorted(map(int, chosen))
        if left is not None:
            # A value gains the pairs that it makes now, and may gain its share of those with values still open.
            gain = left[candidates] @ (free / choices[self.owner]) + rng.random(len(candidates))
            mean = np.bincount(self.owner[candidates], gain)[self.owner[candidates]] / choices[self.owner[candidates]]
            candidates = candidates[np.argsort(mean - gain)]
        for value in candidates[self.owner[candidates] == self.owner[candidates[0]]]:
            if case := self.complete([*chosen, value], left, rng):
                return case
        return None
