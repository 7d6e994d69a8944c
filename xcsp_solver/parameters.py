"""The solver's tuning constants, by component. `--set lns.patience=5` changes one for an experiment.

No answer depends on them, only how soon it comes. *Work* is in steps of the engine's clock, of which a
core makes a few hundred million a second.
"""

from collections.abc import Mapping
from typing import TypeAlias

from xcsp_parser.messages import quoted, suggestion
from xcsp_solver.errors import OptionError

Positive: TypeAlias = int  # the others may be 0
Setting: TypeAlias = bool | int | float | str
LARGEST_SETTING = 2**60


class EngineParameters:
    widest_bitset = 1 << 15  # values; a wider domain keeps a list of gaps
    widest_dense_literals = 256  # values; up to here a variable's literals are found without a search
    most_removal_hints = 1 << 23  # values that note the entry that removed them, at 4 bytes each
    longest_trail: Positive = 1 << 20  # entries, before those of a deep branch are archived
    work_between_polls: Positive = 1_000_000
    entries_before_creep_check: Positive = 1024  # of one propagation
    lasting_glue = 3  # a learnt clause with more is not visited by search without learning
    rests_idle_filters = True  # redundant propagators run less often while they prune nothing
    idle_calls_per_rest: Positive = 3  # for each of these, such a one rests for its own cost again
    most_idle_calls = 600


class TranslationParameters:
    merges_variables = True  # x = y is one variable, and sums see through y = a·x + b
    tabulates_pairs = False  # every binary constraint gets one arc-consistent propagator
    deepest_expression: Positive = 24  # a deeper one is cut into named parts
    # Combinations of values, for an expression to become a table.
    largest_binary_table = 1 << 18
    largest_table = 1 << 13
    largest_function = 1 << 12
    largest_reified_pair = 1 << 14
    widest_lookup = 1 << 12  # values
    widest_monotone_lookup = 1 << 7  # beyond it, bounds serve as well and cost less
    tabulation_budget = 150_000_000  # instructions for a whole instance: a fraction of a second
    cheap_table = 2_000  # instructions; such a table is made whatever the budget
    most_table_cells = 30_000_000
    most_expanded_labels = 1 << 10  # values that a label of an automaton may stand for
    widest_ranking = 1 << 12  # values of a term of `precedence` that are ranked by a lookup
    shortest_load = 8  # terms, for a sum over x[i] = v to join the other loads of those variables
    largest_value_encoding = 1 << 17  # pairs of a term and a value, for a flag on each value of nValues
    most_bins = 1 << 16
    most_paired_tasks = 200  # beyond it there are too many pairs for a flag each
    most_paired_boxes = 70


class PresolveParameters:
    enabled = True
    skipped = ""  # rules to leave out, separated by commas
    first_search = 30_000_000  # work before presolve, which an easy instance never needs,
    first_search_per_term = 800  # and this much more for each term of the model
    steps_per_term = 12  # the budget of a rule, which is linear in the model's size,
    spare_steps = 50_000  # and this much more
    most_rounds = 8
    smallest_different_clique = 5  # of ≠, to become an allDifferent
    smallest_flag_clique = 4  # of binary clauses, to become an at-most-one
    largest_symmetry_graph = 200_000  # edges
    symmetry_mib = 500  # for the process that a large graph goes to; --mem-limit may lower it
    longest_lex_leader = 60  # pairs that one symmetry compares


class PostingParameters:
    adds_implied_filters = True  # for cumulative, noOverlap, loads, permutations and equations
    pools_differences = True  # x + c ≤ y is an arc of one graph, and not a sum
    writes_tables_as_clauses = True  # those on a few variables of two or three values
    most_in_clauses = 4  # two-valued variables of a disequation that is written as clauses
    smallest_ordered_domain = 12  # below it, two tasks are kept apart by value, and not by a flag
    most_ordered_tasks = 200
    most_windows = 20_000  # of time, whose energy one call of edge finding checks
    largest_matrix = 1 << 27  # cells of a binary relation
    small_matrix = 1 << 16
    cells_per_tuple = 256  # a sparser relation goes to Compact-Table
    largest_complement = 1 << 22  # combinations, for conflicts to become supports
    widest_matching = 1 << 14  # values
    largest_matching = 1 << 23  # pairs of a term and a value between the least and the greatest
    largest_permutation = 1 << 16  # pairs of a term and one of its values, for a clause on each value
    shortest_bounded = 64  # terms; with fewer, matching is cheaper than bounds
    largest_parity_system = 1 << 22  # pairs of a parity and a variable, for Gaussian elimination
    largest_tabulated_equation = 1 << 10  # combinations of two of its three variables


class LearningParameters:
    first_clause_limit = 4000
    clause_limit_growth = 400  # at each reduction
    updates_glue = True
    subsumes = True
    vivified_glue = 7  # clauses with no more are vivified,
    vivification_share = 0.2  # in this part of the work of the learning runs
    reuses_trail = True  # a restart keeps the decisions that it would make again
    most_learnt_literals = 20_000_000
    spare_literals = 50_000  # before the unused ones of wide variables are recycled
    shortest_run = 40  # failures before a restart by glue
    restart_margin = 1.1  # the recent glue, over the usual one, that calls for a restart
    luby_scale: Positive = 100  # failures
    rapid_turn: Positive = 300  # failures
    activity_decay = 0.95
    focused_share = 0.5  # of its work, for rapid restarts on literals
    fair_glue = 18.0  # at this mean glue, learning gets as much work as restart search


class SearchParameters:
    strategies = ""  # only these, separated by commas; or all but those that have a - before them
    work_before_line_up = 200_000  # that the first strategy does alone
    plain = False  # one strategy, which splits no domain and never aims below the next better cost
    forgets_refutations = False  # a restart with no nogoods drops even the values refuted at the top
    most_kept_restarts = 2000  # whose nogoods are filtered
    most_kept_decisions = 2_000_000  # of those restarts together
    kept_restarts_when_short = 50  # of memory
    most_blocked = 300  # solutions that a clause each keeps from coming again; the rest come from one tree
    longest_scan: Positive = 1000  # open variables; with more, a brancher scans a shortlist
    first_allowance = 30_000_000  # work: costly ways of making one run go no further than this, at first
    eager_share = 0.04  # of the work, in which no filter rests
    runs_per_target: Positive = 50  # after which the deepest state is forgotten
    easy_run: Positive = 10  # failures: a solution that comes as cheaply doubles the objective's step
    work_before_twin = 20_000  # for each variable and propagator
    largest_twin = 500_000  # variables and propagators
    gain_bonus = 3.0  # how many more shares a strategy can earn by lowering the cost
    component_share = 8.0  # of the work, against about 1 for each other strategy
    largest_probed_domain = 16
    probing_turn: Positive = 500_000  # work


class RestartParameters:
    luby_scale: Positive = 25  # failures
    runs_between_resets: Positive = 31  # of an order's weights
    merit_memory = 0.7  # of an order's rate of refutation, for each of its runs
    least_hope = 0.15  # the share that it keeps when its tree is far out of reach


class BoundParameters:
    turn: Positive = 200  # failures
    shortest_sum = 5  # terms of the cost, for cores to be worth looking for
    exhausting_failures: Positive = 40  # for each step of the lower bound of a core
    greatest_core_share = 1.5  # of the work, when the cores close the gap


class LpParameters:
    work_before_start = 3000  # for each variable and propagator: writing the rows is as slow as loading
    most_terms = 600_000  # of all the rows
    largest_encoded_domain = 600  # values, for a column on each
    most_value_columns = 60_000
    most_first_rows = 1500  # with more, rows wait until they are violated
    row_patience = 150  # solves that do not need a row, before it is dormant again
    cut_patience = 30
    spare_cut_terms = 300_000  # before the dormant cuts are forgotten
    root_turn: Positive = 20_000_000  # work
    node_work: Positive = 2_000_000  # for the solve at a node,
    node_share = 0.5  # or this part of the first solve of the root if that is more
    most_idle_rounds = 4  # of cuts, before the search goes on
    skipped_cuts = ""  # among structure, rounding, zero-half and gomory, separated by commas
    luby_scale: Positive = 100  # failures
    reliability = 2  # observations of a pseudo-cost, before which a column is probed
    probing_share = 0.3  # of the work of a run
    least_share = 0.04  # of the work, while it does not pay
    greatest_share = 4.0


class LnsParameters:
    smallest_pool: Positive = 4  # variables
    first_share = 0.15  # of a pool, that is freed
    first_cutoff: Positive = 30  # failures
    cutoff_growth = 0.15  # failures, for each fruitless run
    cutoff_decay = 0.9  # for each better solution
    last_cutoff: Positive = 2000
    gain_memory = 0.98  # of a neighbourhood's gains, for each of its runs
    exploitation = 0.7  # the share of the runs that go to the neighbourhoods that gain
    patience = 30  # runs without a new best solution before it walks to equal and worse ones
    walking = 0.7  # the share of the runs that then do
    cooling: Positive = 300  # runs in which the temperature falls to 0
    basin_patience: Positive = 1500  # runs that gain nothing, before it starts afresh
    follows_relaxation = True  # RINS
    pool_size: Positive = 8  # solutions
    pool_distance = 0.1  # the share of the variables on which they differ
    most_doublings: Positive = 5  # of the first temperature, over fruitless coolings


class SubModelParameters:
    share = 1.0  # of the work,
    patience: Positive = 6  # which is halved after so many give nothing
    least_share = 0.1
    least_work = 10_000_000  # for the search of one,
    work_per_overhead = 3  # and so many times what presolving and posting it take


class LocalSearchParameters:
    repair_turn: Positive = 2_000_000  # work
    work_before_sheet = 4000  # for each term of the model: about twice what writing the sheet takes
    first_spell: Positive = 12  # turns of walking, which as many of annealing follow
    improving_turn: Positive = 1_000_000  # work
    first_cooling: Positive = 8  # turns
    first_tabu_spell: Positive = 64  # turns that give nothing
    finishing_failures: Positive = 100  # for the search to complete the values of a sheet


class ParallelParameters:
    seconds_between_messages = 0.03
    longest_cluster_turn = 1.0  # seconds; a better bound reaches every part within it
    background = 0.04  # the factor on the shares of the strategies that are not a worker's role
    work_before_splitting = 300_000_000
    part_run: Positive = 200  # failures
    part_work = 100_000_000  # after which a part is cut again
    parts_per_worker: Positive = 30  # that may wait, as Régin, Rezgui and Malapert advise
    listing_turn: Positive = 1_000_000  # work


class Parameters:
    def __init__(self, settings: Mapping[str, Setting] | None = None) -> None:
        """A setting may be given as text. Raises OptionError."""
        self.engine = EngineParameters()
        self.translation = TranslationParameters()
        self.presolve = PresolveParameters()
        self.posting = PostingParameters()
        self.learning = LearningParameters()
        self.search = SearchParameters()
        self.restarts = RestartParameters()
        self.bounds = BoundParameters()
        self.lp = LpParameters()
        self.lns = LnsParameters()
        self.sub_models = SubModelParameters()
        self.local_search = LocalSearchParameters()
        self.parallel = ParallelParameters()
        if settings:
            known = self.as_settings()
            for name, value in settings.items():
                self._set(name, value, known)

    def as_settings(self) -> dict[str, Setting]:
        return {
            f"{component}.{name}": getattr(group, name)
            for component, group in vars(self).items()
            for name in vars(type(group))
            if not name.startswith("_")
        }

    def _set(self, name: str, given: Setting, known: Mapping[str, Setting]) -> None:
        if name not in known:
            raise OptionError(f"--set: unknown parameter {quoted(name)}{suggestion(name, known)}")
        component, _, field = name.partition(".")
        group = getattr(self, component)
        least = int(field in type(group).__annotations__)
        setattr(group, field, _converted(name, given, type(known[name]), least))


def _converted(name: str, given: Setting, kind: type, least: int) -> Setting:
    text = str(given).lower()
    if kind is str:
        return text
    if kind is bool:
        if text not in ("true", "false", "1", "0"):
            raise OptionError(f"--set: {name} must be true or false, not {quoted(text)}")
        return text in ("true", "1")
    try:
        value: int | float = kind(text)
    except ValueError:
        value = -1
    if not least <= value <= LARGEST_SETTING:
        expected = "an integer" if kind is int else "a number"
        raise OptionError(f"--set: {name} must be {expected} from {least} to 2^60, not {quoted(text)}")
    return value


DEFAULTS = Parameters()
