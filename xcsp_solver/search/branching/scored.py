"""What the variable orders share that pick the best score: by default a weight over the domain's size.

The variable of a failed decision is tried first until it holds (last conflict: Lecoutre, Sais, Tabary and
Vidal, AIJ 173, 2009). Among very many variables, only a shortlist of the best is scanned.
"""

from collections.abc import Sequence

from cython import address, bint, cast, cclass, cfunc, char, declare, double, exceptval, inline, pointer, void
from cython.cimports.libc.math import sqrt
from cython.cimports.xcsp_solver.engine.atoms import Atom
from cython.cimports.xcsp_solver.engine.store import is_fixed, set_trailed, size
from cython.cimports.xcsp_solver.engine.types import Index, Var, Word, random_below
from cython.cimports.xcsp_solver.model.views import negated, number_of, variable_of
from cython.cimports.xcsp_solver.search.branching.brancher import Brancher
from cython.cimports.xcsp_solver.search.branching.scored import MOST_RELISTED, NO_VARIABLE
from cython.cimports.xcsp_solver.search.branching.values import Values

NO_PART = declare(char, 2)
FIRST_WEIGHT = declare(double, 1e-3)
TIE_BREAK = declare(double, 1e-3)  # the share of the first weight that tells variables apart
LOWEST = declare(double, -1e300)


@cclass
class ScoredBrancher(Brancher):
    def __init__(
        self, values: Values, leading: Sequence[int], others: Sequence[int], seed: Word, longest_scan: Index
    ) -> None:
        super().__init__(values)
        self.random, self.longest_scan = seed, longest_scan
        self.follows_conflicts, self.first_weight = True, FIRST_WEIGHT
        self.parts.resize(self.store.domains.size(), NO_PART)
        x: Var
        for part, xs in enumerate((leading, others)):
            self.n_open[part] = len(xs)
            for x in xs:
                self.parts[number_of(x)] = part
                self.xs.push_back(x)
        self.n_leading = len(leading)
        self.set_up()
        self.reset(False)

    def set_up(self) -> None:
        """For a heuristic to change the defaults."""

    def reset(self, shuffled: bint) -> None:
        """Forgets the weights. Ties then go to the variables declared first, or to random ones."""
        n = self.store.domains.size()
        self.weights.resize(n)
        for number in range(n):
            rank = random_below(address(self.random), n) if shuffled else number
            self.weights[number] = self.first_weight * (1 - TIE_BREAK * rank / n)

    @cfunc
    @exceptval(check=False)
    def score(self, x: Var) -> double:
        return self.weights[number_of(x)] / size(self.store, x)

    @cfunc
    @exceptval(check=False)
    def reward(self, decided: Var, at_once: bint) -> void:
        """Raises weights at a failure. `at_once`: propagating the decision on this variable failed."""

    @cfunc
    @exceptval(check=False)
    def begin_run(self) -> void:
        n = self.store.domains.size()
        self.parts.resize(n, NO_PART)
        self.weights.resize(n)
        self.listed.resize(n)
        self.last_conflict = NO_VARIABLE
        _clear_shortlist(self)

    @cfunc
    @exceptval(-1, check=False)
    def choose(self) -> bint:
        x = self.last_conflict
        if x == NO_VARIABLE or is_fixed(self.store, x):
            self.last_conflict = NO_VARIABLE
            x = _best_of(self, 0)
            if x == NO_VARIABLE:
                x = _best_of(self, 1)
            if x == NO_VARIABLE:
                return False
        self.choice = self.values.decision_on(x)
        return True

    @cfunc
    @exceptval(check=False)
    def on_failure(self, last_decision: Atom, at_once: bint) -> void:
        x = variable_of(last_decision.x)
        if (
            self.follows_conflicts
            and at_once
            and self.last_conflict == NO_VARIABLE
            and self.parts[number_of(x)] == 0
        ):
            self.last_conflict = x
        self.reward(x, at_once)

    @cfunc
    @exceptval(check=False)
    def relist(self, x: Var) -> void:
        """For a variable whose weight has risen."""
        if not self.shortlist.empty():
            _enlist(self, x)

    @cfunc
    @exceptval(check=False)
    def gather_culprits(self) -> Index:
        """Puts first in `store.culprits` the failed constraint's variables that this level found open."""
        store = self.store
        self.engine.explainer.blame_failure()
        start = store.levels.back().entries
        n_open: Index = 0
        store.work += 2 * store.culprits.size()
        for k in range(store.culprits.size()):
            x = store.culprits[k]
            if not is_fixed(store, x) or max(store.last_bound[x], store.last_bound[negated(x)]) >= start:
                store.culprits[n_open] = x
                n_open += 1
                if n_open <= MOST_RELISTED:
                    self.relist(x)
        return n_open

    @cfunc
    @exceptval(check=False)
    def before_undo(self, level: Index) -> void:
        if self.values.follows_phases:
            self.values.save_phases(level)


@cfunc
@inline
@exceptval(check=False)
def _score(brancher: ScoredBrancher, x: Var) -> double:
    return (
        brancher.score(x)
        if brancher.has_own_score
        else brancher.weights[number_of(x)] / size(brancher.store, x)
    )


@cfunc
@exceptval(check=False)
def _best_of(brancher: ScoredBrancher, part: Index) -> Var:
    if (
        brancher.n_open[part] > brancher.longest_scan
        and (listed := _best_listed(brancher, part)) != NO_VARIABLE
    ):
        return listed
    store = brancher.store
    xs = brancher.xs.data() + part * brancher.n_leading
    n_open: Index = brancher.n_open[part]
    store.work += 2 * n_open
    best: Var = NO_VARIABLE
    best_score = LOWEST
    for k in range(n_open - 1, -1, -1):
        x = xs[k]
        if size(store, x) == 1:
            n_open -= 1
            xs[k], xs[n_open] = xs[n_open], x
        elif (score := _score(brancher, x)) >= best_score:
            best, best_score = x, score
    if n_open != brancher.n_open[part]:
        set_trailed(store, address(brancher.n_open[part]), n_open)
    if n_open > brancher.longest_scan:
        _draw_shortlist(brancher, xs, n_open)
    return best


@cfunc
@exceptval(check=False)
def _best_listed(brancher: ScoredBrancher, part: Index) -> Var:
    store = brancher.store
    if brancher.shortlist.empty() or brancher.shortlist.size() > brancher.shortlist_room:
        return NO_VARIABLE
    for position in range(max(store.trail.size() - MOST_RELISTED, 0), store.trail.size()):
        if size(store, store.trail[position].x) > 1:
            _enlist(brancher, variable_of(store.trail[position].x))
    store.work += brancher.shortlist.size()
    best: Var = NO_VARIABLE
    best_score = LOWEST
    for x in brancher.shortlist:
        if (
            size(store, x) > 1
            and brancher.parts[number_of(x)] == part
            and (score := _score(brancher, x)) > best_score
        ):
            best, best_score = x, score
    return best


@cfunc
@exceptval(check=False)
def _draw_shortlist(brancher: ScoredBrancher, xs: pointer[Var], n_open: Index) -> void:
    """Lists about the best 2√n variables: those above the second best of √n samples."""
    _clear_shortlist(brancher)
    root: Index = cast(Index, sqrt(n_open))
    first = second = LOWEST
    for _ in range(root):
        score = _score(brancher, xs[random_below(address(brancher.random), n_open)])
        first, second = max(first, score), max(second, min(first, score))
    brancher.shortlist_room = 8 * root + 4 * MOST_RELISTED
    brancher.store.work += 2 * n_open
    for k in range(n_open):
        if _score(brancher, xs[k]) >= second and brancher.shortlist.size() < 6 * root:
            _enlist(brancher, xs[k])


@cfunc
@inline
@exceptval(check=False)
def _enlist(brancher: ScoredBrancher, x: Var) -> void:
    if not brancher.listed[number_of(x)] and brancher.parts[number_of(x)] != NO_PART:
        brancher.listed[number_of(x)] = True
        brancher.shortlist.push_back(x)


@cfunc
@exceptval(check=False)
def _clear_shortlist(brancher: ScoredBrancher) -> void:
    for x in brancher.shortlist:
        brancher.listed[number_of(x)] = False
    brancher.shortlist.clear()
