"""Tasks and boxes that keep out of each other's way."""

from collections.abc import Sequence
from itertools import combinations

from xcsp_solver.model import constraints as kinds
from xcsp_solver.model.atoms import ALWAYS, LARGEST, TRUE, Var, negated
from xcsp_solver.model.relations import summed
from xcsp_solver.posting.arithmetic import post_relation
from xcsp_solver.posting.network import Ordering, Task
from xcsp_solver.posting.poster import Poster, check_magnitude
from xcsp_solver.propagators.scheduling.boxes import Boxes
from xcsp_solver.propagators.scheduling.disjunction import Disjunction
from xcsp_solver.propagators.scheduling.disjunctive import Disjunctive
from xcsp_solver.propagators.scheduling.time_table import TimeTable
from xcsp_solver.propagators.scheduling.time_table_edge_finding import TimeTableEdgeFinding


def post_apart(poster: Poster, constraint: kinds.Apart) -> None:
    x, x_gap, y, y_gap, are_tasks = constraint
    if are_tasks:
        _keep_apart(poster, (x, x_gap), (y, y_gap))
    else:
        check_magnitude(max(x_gap, y_gap) // 2)
        poster.post(Disjunction(x, x_gap, y, y_gap))


def _keep_apart(poster: Poster, first: tuple[Var, int], second: tuple[Var, int]) -> None:
    poster.once(_post_pair, poster, *min(first, second), *max(first, second))


def _post_pair(poster: Poster, x: Var, a: int, y: Var, b: int) -> None:
    """x + a ≤ y or y + b ≤ x. On wide enough domains, a flag decides which."""
    (x_low, x_high), (y_low, y_high) = poster.bounds(x), poster.bounds(y)
    if x == y:
        poster.clause([TRUE] if min(a, b) <= 0 else [])
    elif x_high + a <= y_low or y_high + b <= x_low:
        return
    elif x_low + a > y_high:
        post_relation(poster, ({y: 1, x: -1}, "le", -b))
    elif y_low + b > x_high:
        post_relation(poster, ({x: 1, y: -1}, "le", -a))
    elif max(poster.size(x), poster.size(y)) < poster.parameters.smallest_ordered_domain:
        poster.post(Disjunction(x, a, y, b))
    else:
        flag = poster.interval(0, 1)
        poster.differences += [(x, a, y, flag), (y, b, x, negated(flag))]
        poster.network.orderings[flag] = Ordering(x, a, y, b)


def post_disjunctive(poster: Poster, constraint: kinds.Disjunctive, is_implied: bool = False) -> None:
    tasks = [
        (start, length, ALWAYS)
        for start, length in zip(*constraint, strict=True)
        if poster.bounds(length)[1] > 0
    ]
    if not is_implied:
        if len(tasks) > poster.parameters.most_ordered_tasks or any(
            poster.size(task[1]) > 1 for task in tasks
        ):
            poster.post(TimeTable(tasks, ALWAYS))
        else:
            _order_pairs(poster, tasks)
    _post_sequence(poster, tasks)


def _order_pairs(poster: Poster, tasks: Sequence[Task]) -> None:
    """Of tasks that run one at a time, by their least lengths."""
    for first, second in combinations([(start, poster.bounds(length)[0]) for start, length, _ in tasks], 2):
        _keep_apart(poster, first, second)


def _post_sequence(poster: Poster, tasks: Sequence[Task]) -> None:
    """The global reasoning on tasks that something else already keeps apart."""
    jobs = [(start, length) for start, length, _ in tasks]
    if len(jobs) > 2 and poster.parameters.adds_implied_filters and frozenset(jobs) not in poster.sequences:
        poster.sequences.add(frozenset(jobs))
        poster.network.resources.append([(start, length, ALWAYS) for start, length in jobs])
        if sum(poster.bounds(length)[1] for _, length in jobs) <= LARGEST:
            poster.post(Disjunctive(jobs))


def post_cumulative(poster: Poster, constraint: kinds.Cumulative) -> None:
    bounds, capacity = poster.bounds, constraint.capacity
    tasks = [
        (start, length, height)
        for start, length, height in zip(
            constraint.starts, constraint.lengths, constraint.heights, strict=True
        )
        if bounds(length)[1] > 0 and bounds(height)[1] > 0
    ]
    most, room = sum(bounds(height)[1] for _, _, height in tasks), bounds(capacity)[1]
    if most <= bounds(capacity)[0]:
        return
    check_magnitude(most)
    sure = [task for task in tasks if bounds(task[1])[0] > 0]
    tall = [task for task in sure if 2 * bounds(task[2])[0] > room]
    if len(tall) <= poster.parameters.most_ordered_tasks and poster.parameters.adds_implied_filters:
        _order_pairs(poster, tall)
        if len(tall) == len(tasks) and all(poster.size(length) == 1 for _, length, _ in tasks):
            for height in {height for _, _, height in tasks}:
                post_relation(poster, (summed([(height, 1), (capacity, -1)]), "le", 0))
            _post_sequence(poster, tall)
            return
    _post_sequence(poster, tall)
    poster.post(TimeTable(tasks, capacity))
    poster.network.resources.append(tasks)
    jobs = [(start, bounds(length)[0], height) for start, length, height in sure]
    horizon = max((abs(bound) + length for start, length, _ in jobs for bound in bounds(start)), default=0)
    if len(jobs) > 2 and horizon * max(most, room) <= LARGEST:
        poster.post(TimeTableEdgeFinding(jobs, capacity, poster.parameters.most_windows))


def post_boxes(poster: Poster, constraint: kinds.Boxes) -> None:
    poster.post(Boxes(*constraint))
