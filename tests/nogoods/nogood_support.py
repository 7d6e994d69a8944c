"""Random branches and problems, and brute force to judge them by."""

from itertools import combinations, product

from xcsp_parser import read_instance
from xcsp_solver.engine.engine import Engine
from xcsp_solver.model.atoms import AT_LEAST, EQUAL, UNEQUAL, at_least, at_most, negation
from xcsp_solver.nogoods.sequence import Decision
from xcsp_solver.parameters import Parameters
from xcsp_solver.solving.loading import load_network
from xcsp_solver.solving.observer import Observer
from xcsp_solver.solving.options import Options
from xcsp_solver.solving.presets import PRESETS
from xcsp_solver.solving.session import Session

AS_WRITTEN = Parameters(PRESETS["paper"].settings)
SYSTEMS = {
    "NORST": {"restarts": "none"},
    "RST": {"nogoods": "none"},
    "RST+NG": {"nogoods": "watched"},
    "RST+NG_G": {"nogoods": "full"},
    "RST+NG_LG": {"nogoods": "light"},
    "RST+NG^M": {"nogoods": "watched", "shorten": "minimal"},
    "RST+NG_G^m": {"nogoods": "full", "shorten": "increasing"},
    "RST+NG_LG^m": {"nogoods": "light", "shorten": "increasing"},
}


def solved(instance, **options):
    session = Session(Options(**options), Observer())
    list(session.steps(instance))
    return session


def eq(x, value):
    return Decision((x, EQUAL, value), True)


def ne(x, value):
    return Decision((x, UNEQUAL, value), False, failed_at_once=True)


def engine_with(n_variables, low, high):
    engine = Engine()
    xs = [engine.store.add_variable([(low, high)]) for _ in range(n_variables)]
    engine.settle()
    return engine, xs


def domains_of(engine, xs):
    return {x: engine.store.values_of(x) for x in xs}


def holds(atom, assignment):
    x, kind, value = atom
    if kind == AT_LEAST:
        return (-assignment[x ^ 1] if x & 1 else assignment[x]) >= value
    return (assignment[x] == value) == (kind == EQUAL)


def respects(assignment, nogoods):
    return not any(all(holds(atom, assignment) for atom in nogood) for nogood in nogoods)


def restricted(domains, atom):
    x = atom[0] & ~1
    return domains | {x: [value for value in domains[x] if holds(atom, {x: value})]}


def assignments(domains):
    return (dict(zip(domains, values, strict=True)) for values in product(*domains.values()))


def gac_on_conjunction(domains, nogoods):
    """The supported values, or None if there are none."""
    solutions = [assignment for assignment in assignments(domains) if respects(assignment, nogoods)]
    return {x: sorted({solution[x] for solution in solutions}) for x in domains} if solutions else None


def gac_on_each(domains, nogoods):
    before = None
    while domains != before:
        before = domains
        for nogood in nogoods:
            supported = gac_on_conjunction({x & ~1: domains[x & ~1] for x, _, _ in nogood}, [nogood])
            if supported is None:
                return None
            domains = domains | supported
    return domains


def random_open_atom(random, domains, kinds):
    """None if every variable is fixed."""
    open_xs = [x for x, values in domains.items() if len(values) > 1]
    if not open_xs:
        return None
    x = random.choice(open_xs)
    kind = random.choice(kinds)
    if kind != AT_LEAST:
        return x, kind, random.choice(domains[x])
    value = random.choice(domains[x][1:])
    return random.choice([at_least(x, value), at_most(x, value - 1)])


def random_branch(random, domains, kinds=(EQUAL,)):
    """Decisions that a search could take, whether or not anything refutes the negative ones."""
    branch = []
    while random.random() < 0.93 and (atom := random_open_atom(random, domains, kinds)):
        positive = random.random() < (0.45 if branch else 0.9)
        branch.append(Decision(atom if positive else negation(atom), positive))
        domains = restricted(domains, branch[-1].atom)
    return branch


class RandomProblem:
    """Binary conflicts on variables from 0 to `size - 1`."""

    def __init__(self, random, n_variables, size, n_constraints, n_conflicts):
        self.n_variables, self.size = n_variables, size
        scopes = random.sample(list(combinations(range(n_variables), 2)), n_constraints)
        pairs = list(product(range(size), repeat=2))
        self.conflicts = {scope: random.sample(pairs, n_conflicts) for scope in scopes}

    def instance(self, folder):
        tables = "".join(
            f"<extension> <list> x[{i}] x[{j}] </list>"
            f"<conflicts> {''.join(f'({a},{b})' for a, b in sorted(pairs))} </conflicts> </extension>"
            for (i, j), pairs in self.conflicts.items()
        )
        array = f'<array id="x" size="[{self.n_variables}]"> 0..{self.size - 1} </array>'
        return instance_of(folder, array, tables)

    def network(self, folder):
        return load_network(self.instance(folder), AS_WRITTEN)

    def solutions(self, xs):
        rows = [()]
        for j in range(self.n_variables):
            rows = [
                (*row, b)
                for row in rows
                for b in range(self.size)
                if not any((a, b) in self.conflicts.get((i, j), ()) for i, a in enumerate(row))
            ]
        return [dict(zip(xs, row, strict=True)) for row in rows]


def instance_of(folder, variables, constraints):
    path = folder / "instance.xml"
    path.write_text(
        f'<instance format="XCSP3" type="CSP"> <variables> {variables} </variables>'
        f"<constraints> {constraints} </constraints> </instance>"
    )
    return read_instance(path)


def is_increasing(nogoods):
    """The paper's definition: left-hand sides only grow, and no nogood implies another."""
    grows = all(set(low[:-1]) <= set(high[:-1]) for low, high in combinations(nogoods, 2))
    return grows and not any(set(a) <= set(b) or set(b) <= set(a) for a, b in combinations(nogoods, 2))
