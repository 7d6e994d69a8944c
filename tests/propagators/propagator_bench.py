"""What a case builds on: an engine, and random variables whose values brute force can list."""

from itertools import product
from math import prod

from xcsp_solver.engine.engine import Engine
from xcsp_solver.model.atoms import ALWAYS, AT_LEAST, EQUAL
from xcsp_solver.model.ranges import ranges_of

MOST_COMBINATIONS = 1500
SPREADS = (0, 0, 0, 0, 60, 150, 40_000, 2**31)  # within a word, across words, and too wide for a bitset


class Bench:
    """A predicate gets a row, which gives each view its value: `row[x]`."""

    def __init__(self, random):
        self.random = random
        self.engine = Engine()
        self.store = self.engine.store
        self.post = self.engine.post
        self.domains = [[1]]  # by variable number
        self.flags = set()
        self.spread = random.choice(SPREADS)
        self.repeats = random.random() < 0.25
        self.has_repeats = False

    def keep_narrow(self):
        self.spread = min(self.spread, 150)

    def variable_over(self, values):
        self.domains.append(sorted(set(values)))
        return self.store.add_variable(ranges_of(values))

    def variable(self, low=-2, high=4, spreads=True):
        """It has fewer values as brute force runs out of room."""
        random = self.random
        room = MOST_COMBINATIONS // prod(map(len, self.domains))
        size = max(min(random.choice((1, 2, 3, 3, 4, 4, 5, 6)), high - low + 1, room), 1)
        first = random.randint(low, high - size + 1)
        values = (
            range(first, first + size) if random.random() < 0.5 else random.sample(range(low, high + 1), size)
        )
        if spreads and random.random() < 0.5:
            values = [value + self.spread * random.randint(-(low < 0), 1) for value in values]
        return self.variable_over(values)

    def variables(self, n, low=-2, high=4, spreads=True):
        return [self.variable(low, high, spreads) for _ in range(n)]

    def repeated(self, xs):
        """On some benches, a few of the variables give their place to others."""
        chosen = [self.random.choice(xs) if self.repeats and self.random.random() < 0.3 else x for x in xs]
        self.has_repeats |= len(set(chosen)) < len(chosen)
        return chosen

    def scope(self, n, low=-2, high=4, spreads=True):
        return self.repeated(self.variables(n, low, high, spreads))

    def boolean(self):
        flag = self.variable_over([0, 1])
        self.flags.add(flag)
        return flag

    def guard(self):
        return ALWAYS if self.random.random() < 0.4 else self.boolean() ^ self.random.randrange(2)

    def size(self, least=2, most=5):
        return self.random.randint(least, most)

    def integers(self, n, low=-2, high=4):
        return [self.random.randint(low, high) for _ in range(n)]

    def value_of(self, x):
        return self.random.choice(self.domains[x >> 1])


def rows_of(domains):
    return [
        sum(pairs, ()) for pairs in product(*([(value, -value) for value in domain] for domain in domains))
    ]


def is_on(row, flag):
    return row[flag] + (flag & 1) > 0


def holds(atom, value):
    """Whether the atom is true when its view has this value."""
    _, kind, bound = atom
    return value >= bound if kind == AT_LEAST else (value == bound) == (kind == EQUAL)


def meeting(atoms, rows):
    for atom in atoms:
        rows = [row for row in rows if holds(atom, row[atom[0]])]
    return rows
