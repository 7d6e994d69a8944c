"""Posts what a certificate takes for granted, and searches until that is refuted."""

from collections.abc import Iterator
from contextlib import suppress
from math import gcd

from xcsp_parser.errors import UnsupportedError
from xcsp_solver.checker.certificates.premises import OBJECTIVE, Premises
from xcsp_solver.checker.certificates.rules.cumulative import Task, is_overloaded
from xcsp_solver.checker.certificates.rules.linear import linear_form
from xcsp_solver.checker.certificates.terms import Term
from xcsp_solver.errors import InternalError, LimitError
from xcsp_solver.model import constraints as kinds
from xcsp_solver.model.atoms import ALWAYS, NEVER, Var, flag_atom, negation
from xcsp_solver.parameters import LARGEST_SETTING, Parameters, Setting
from xcsp_solver.posting.counting import post_all_different
from xcsp_solver.posting.poster import TooLargeError, check_magnitude
from xcsp_solver.posting.tables import post_table
from xcsp_solver.proof.definitions import Definitions
from xcsp_solver.proof.elimination import sums
from xcsp_solver.proof.justified import JustifiedPoster
from xcsp_solver.proof.relaxation import CertifiedRelaxation
from xcsp_solver.propagators.graphs.circuit import Circuit
from xcsp_solver.propagators.scheduling.time_table import TimeTable
from xcsp_solver.search.setup import Setup
from xcsp_solver.search.worker import Worker

ENERGY_CHECK_GROWTH = 1.5  # of the work, from one to the next
# The engine and the search keep to what a verifier can follow.
_SETTINGS: dict[str, Setting] = {
    "engine.longest_trail": LARGEST_SETTING,
    "engine.entries_before_creep_check": 1 << 30,
    "posting.pools_differences": False,
    "search.plain": False,
}


class Refutation:
    def __init__(self, premises: Premises, setup: Setup) -> None:
        parameters = Parameters({**setup.parameters.as_settings(), **_SETTINGS})
        self.premises, self.setup = (
            premises,
            Setup(parameters, setup.counters, setup.poll, setup.seed, "learning"),
        )
        self.poster = JustifiedPoster(parameters)
        self.poster.store.poll = setup.poll
        self.definitions = Definitions(self.poster)
        self._resources: list[tuple[Term, tuple[Var, ...]]] = []
        self._next_energy_check = 0.0
        self.asserted: dict[
            Term, dict[Term, int]
        ] = {}  # for a term: the constraints that say it, or its `not`

    def steps(self) -> Iterator[None]:
        """Raises UnsupportedError."""
        self._post_premises()
        network, engine = self.poster.network, self.poster.engine
        if not engine.settle():
            return
        for term, x in self.definitions.variables.items():
            if engine.store.size_of(x) > 1:
                (network.declared if term.operator == "var" else network.auxiliary).append(x)
        # A search that is not final starts no relaxation of its own.
        worker = Worker(
            network, self.setup._replace(is_final=False, emphasis={"learning": 1, "lp": 1}, background=0)
        )
        goal = next((term for term, wholes in self.asserted.items() if OBJECTIVE in wholes.values()), None)
        worker.schedule.add(
            CertifiedRelaxation(worker.state, self.definitions, self.premises.terms, self._facts(), goal)
        )
        for found in worker.solutions():
            if found is not None:
                raise InternalError("the search for a certificate has not confirmed the answer")
            if engine.journal.is_full():
                raise LimitError("the size of the certificate")
            self._check_energy(worker.work())
            yield

    def _facts(self) -> list[tuple[Term, bool]]:
        """The asserted comparisons, and whether each holds."""
        asserted = self.asserted.items()
        return [
            (term, whole is term)
            for term, wholes in asserted
            for whole in wholes
            if term.operator in ("le", "eq")
        ]

    def _check_energy(self, work: int) -> None:
        """Learning alone cannot count the work that a resource has to do."""
        poster, bounds = self.poster, self.poster.bounds
        if work < self._next_energy_check:
            return
        self._next_energy_check = ENERGY_CHECK_GROWTH * work
        for term, xs in self._resources:
            triples = zip(xs[1::3], xs[2::3], xs[3::3], strict=True)
            tasks = [
                Task(bounds(start)[0], bounds(start)[1], bounds(length)[0], bounds(height)[0])
                for start, length, height in triples
            ]
            if is_overloaded([task for task in tasks if task.length > 0], bounds(xs[0])[1]):
                with poster.justified_by(term):
                    poster.clause([])

    def _post_premises(self) -> None:
        """What is too large at first gets another try, when the others have narrowed the domains."""
        postponed = []
        for number in [*range(1, len(self.premises.instance.constraints) + 1), OBJECTIVE]:
            self.setup.poll()
            for term in self.premises.of(number):
                try:
                    self._require(number, term)
                except TooLargeError:
                    postponed.append((number, term))
        self._add_sums()
        for number, term in postponed:
            self.poster.engine.settle()
            try:
                self._require(number, term)
            except TooLargeError as error:
                if not self.poster.engine.infeasible:
                    raise UnsupportedError(f"no certificate can be made: {error}") from None

    def _require(self, number: int, whole: Term) -> None:
        poster, definitions = self.poster, self.definitions
        term, holds = (whole.operands[0], False) if whole.operator == "not" else (whole, True)
        if poster.engine.infeasible:
            return
        self.asserted.setdefault(term, {}).setdefault(whole, number)
        with poster.justified_by(term):
            if term.operator == "const":
                poster.clause([definitions.atom(term)])
            elif term.operator in ("le", "eq"):
                definitions.compare(term, ALWAYS if holds else NEVER)
            elif term.operator in ("or", "and"):
                definitions.connect(term, ALWAYS if holds else NEVER)
            else:
                self._post_global(term, holds)

    def _post_global(self, term: Term, holds: bool) -> None:
        poster, xs = self.poster, tuple(map(self.definitions.variable, term.operands))
        if term.operator == "table":
            post_table(poster, self.definitions.distinct(xs), self.premises.tables[term.detail], holds)
        elif term.operator == "allDifferent":
            post_all_different(poster, kinds.AllDifferent(xs, (0,) * len(xs)))
        elif term.operator == "cumulative":
            check_magnitude(sum(poster.bounds(height)[1] for height in xs[3::3]))
            self._resources.append((term, xs))
            poster.post(TimeTable(list(zip(xs[1::3], xs[2::3], xs[3::3], strict=True)), xs[0]))
        elif all(self.definitions.is_within(x, len(xs)) for x in xs) and xs:
            poster.post(Circuit(xs, 0))

    def _add_sums(self) -> None:
        poster, definitions = self.poster, self.definitions
        facts = dict.fromkeys(self._facts())
        flags = [(term, True) for term in definitions.variables if term.operator in ("le", "eq")]
        for found in sums(
            [*facts, *(pair for pair in flags if pair[0] not in self.asserted)], self.premises.terms
        ):
            with suppress(TooLargeError):
                rows = [row for _, row in found.parts if (row.term, row.holds) not in facts]
                guards = [negation(flag_atom(definitions.variable(row.term))) for row in rows]
                multiples = tuple((factor * row.sign, row.term) for factor, row in found.parts)
                if found.term.operator == "le":
                    guards.append(flag_atom(definitions.variable(found.term)))
                    multiples += ((gcd(*linear_form(found.term)[0].values()) or 1, found.term),)
                if found.term.operator == "le" or not found.term.detail:
                    with poster.justified_by(multiples):
                        poster.clause(guards)
