"""Tries a propagator against brute force under random decisions and backtracks, and checks its reasons."""

from collections import Counter
from math import prod

from propagator_bench import Bench, holds, meeting, rows_of

from xcsp_solver.engine import inspection
from xcsp_solver.model.atoms import AT_LEAST, EQUAL, UNEQUAL, flag_atom

DOMAIN, BOUNDS = "domain", "bounds"
N_STEPS = 25
N_SWITCHES = 3
MOST_ROWS_WITHIN_BOUNDS = 600

CASES = {}


def case(propagator_class):
    """Registers a function that posts a random propagator of the class on a bench.

    It returns the predicate, and the consistency that is reached on distinct variables or None.
    """
    return lambda function: CASES.setdefault(propagator_class, function)


def domain_if_narrow(bench):
    return DOMAIN if bench.spread <= 150 else None


class Harness:
    def __init__(self, post_case, random):
        self.random = random
        self.bench = bench = Bench(random)
        self.engine, self.store = bench.engine, bench.store
        self.predicate, consistency = post_case(bench)
        self.consistency = None if bench.has_repeats else consistency
        self.xs = range(0, 2 * len(bench.domains), 2)
        self.solutions = list(filter(self.predicate, rows_of(bench.domains)))
        self.root_domains = bench.domains
        self.branch = []  # for each level, the atoms that its decision stands for
        self.switches = {}
        self.checks = Counter()

    def run(self):
        """Returns how many checks of each kind were made."""
        engine = self.engine
        engine.throttling = False
        self._add_switches()
        if not self._settle():
            return self.checks
        for _ in range(N_STEPS):
            if not self.branch and not self._change_root():
                break
            decision = self._random_decision()
            consistent = decision is not None and self._decide(decision)
            if not consistent or self.random.random() < 0.1:
                self._backtrack(failed=decision is not None and not consistent)
        return self.checks

    def _add_switches(self):
        """A switch changes several domains before any propagator runs, as other constraints would."""
        for _ in range(N_SWITCHES):
            switch = self.store.add_variable([(0, 1)])
            atoms = self.switches[flag_atom(switch)] = list(
                filter(None, (self._open_atom() for _ in range(3)))
            )
            for atom in atoms:
                self.engine.add_clause([flag_atom(switch ^ 1), atom])

    def _open_atom(self):
        open_xs = [x for x in self.xs if self.store.size_of(x) > 1]
        if not open_xs:
            return None
        x = self.random.choice(open_xs)
        values = self.store.values_of(x)
        value, kind = self.random.choice(values), self.random.choice((EQUAL, UNEQUAL, AT_LEAST, AT_LEAST))
        if kind != AT_LEAST:
            return x, kind, value
        # The bound may fall in a hole.
        bound = max(value - self.random.randrange(2), values[0] + 1)
        return (x, AT_LEAST, bound) if self.random.random() < 0.5 else (x ^ 1, AT_LEAST, 1 - bound)

    def _random_decision(self):
        switch = self.random.choice(list(self.switches))
        if self.random.random() < 0.25 and self.store.truth_of(switch) is None:
            return switch
        return self._open_atom()

    def _change_root(self):
        """As a restart may: sometimes adds a fact, and changes the mode. False if the root fails."""
        atom = self._open_atom()
        if atom and atom[0] & ~1 not in self.bench.flags and self.random.random() < 0.15:
            self.solutions = meeting([atom], self.solutions)
            if self.random.random() < 0.5:
                self.engine.add_fact(atom)
            else:
                self.engine.add_clause([atom])
        return self._settle()

    def _settle(self):
        consistent = self._check(self.engine.settle())
        self.root_domains = self._domains()
        self.store.explaining = self.random.random() < 0.65
        return consistent

    def _decide(self, decision):
        self.branch.append(self.switches.get(decision, [decision]))
        return self._check(self.engine.push(decision))

    def _backtrack(self, failed):
        if self.store.explaining:
            self._check_reasons(failed)
        level = self.random.randrange(len(self.branch) or 1)
        self.engine.pop_to(level)
        del self.branch[level:]

    def _domains(self):
        return [self.store.values_of(x) for x in self.xs]

    # Filtering.

    def _check(self, consistent):
        remaining = meeting([atom for atoms in self.branch for atom in atoms], self.solutions)
        if not consistent:
            assert not remaining, f"it fails under {self.branch}, though {remaining[0][::2]} is a solution"
            return False
        domains = self._domains()
        for x, domain in zip(self.xs, domains, strict=True):
            assert self.store.size_of(x) == len(domain)
            assert {row[x] for row in remaining} <= set(domain), f"a solution is lost under {self.branch}"
        if all(len(domain) == 1 for domain in domains):
            assert remaining, f"it accepts {domains}"
            self.checks["solutions"] += 1
        if self.consistency:
            self._check_consistency(domains, remaining)
        return True

    def _check_consistency(self, domains, remaining):
        if self.consistency == BOUNDS:
            intervals = [range(domain[0], domain[-1] + 1) for domain in domains]
            if prod(map(len, intervals)) > MOST_ROWS_WITHIN_BOUNDS:
                return
            remaining = list(filter(self.predicate, rows_of(intervals)))
        for x, domain in zip(self.xs, domains, strict=True):
            needed = {domain[0], domain[-1]} if self.consistency == BOUNDS else set(domain)
            assert needed <= {row[x] for row in remaining}, f"{domains} is not {self.consistency} consistent"
        self.checks["fixpoints"] += 1

    # Reasons, which are all asked for after the last decision of a branch.

    def _check_reasons(self, failed):
        failure = inspection.reason_for_failure(self.engine) if failed else None
        domains = dict(zip(self.xs, self.root_domains, strict=True))
        trail = inspection.trail(self.engine)
        for position, (atom, weakest, decided) in enumerate(trail):
            view, kind, value = atom
            if view & ~1 not in domains:
                continue
            for bound in () if decided else {value, weakest[2], self.random.randint(weakest[2], value)}:
                stated = view, kind, bound
                assert inspection.position(self.engine, stated) == position
                self._check_reason(inspection.reason_for(self.engine, stated), stated, position, domains)
            sign = -1 if view & 1 else 1
            domains[view & ~1] = [member for member in domains[view & ~1] if holds(atom, sign * member)]
        if failed:
            self._check_reason(failure, None, len(trail), domains)

    def _check_reason(self, reason, atom, position, domains):
        """`domains` are those before the position, rebuilt from the trail. A failure has no atom."""
        if any(view & ~1 not in domains for view, _, _ in reason):
            return  # a switch
        for premise in reason:
            sign = -1 if premise[0] & 1 else 1
            held = all(holds(premise, sign * member) for member in domains[premise[0] & ~1])
            assert held, f"{premise} did not hold before {atom}"
            assert inspection.position(self.engine, premise) < position, f"{premise} comes after {atom}"
        for row in meeting(reason, self.solutions):
            assert atom and holds(atom, row[atom[0]]), f"{row[::2]} meets {reason}, and breaks {atom}"
        self.checks["reasons"] += 1
