"""noOverlap and cumulative."""

from itertools import chain

from xcsp_parser import forms
from xcsp_parser.terms import Condition, Domain
from xcsp_solver.model.atoms import LARGEST, Var, at_least
from xcsp_solver.model.constraints import Boxes, Cumulative, Disjunctive, Implied
from xcsp_solver.model.nodes import Node, make
from xcsp_solver.model.translation.builder import Builder
from xcsp_solver.model.translation.intension import Translator
from xcsp_solver.model.translation.meanings import meaning, same_tuple


def add_cumulative(translator: Translator, form: forms.Cumulative) -> None:
    builder = translator.builder
    origins, lengths, heights = map(translator.variables, (form.origins, form.lengths, form.heights))
    limit = _upper_limit(translator, form.condition)
    if limit is None or any(builder.bounds(height)[0] < 0 for height in heights):
        translator.require(meaning(translator, form))
        return
    if form.ends is not None:
        ends = [make("add", *map(translator.leaf, task)) for task in zip(origins, lengths, strict=True)]
        translator.require(same_tuple(ends, translator.nodes(form.ends)))
    capacity = translator.variable(limit)
    builder.fact(at_least(capacity, 0))
    for length, height in zip(lengths, heights, strict=True):
        if builder.bounds(length)[0] > 0 and height != capacity:
            builder.linear(({height: 1, capacity: -1}, "le", 0))
    builder.add(Cumulative(origins, lengths, heights, capacity))


def _upper_limit(translator: Translator, condition: Condition) -> Node | None:
    """If that is all that the condition asks of a load which is not negative."""
    operator, operand = condition
    if isinstance(operand, Domain):
        is_prefix = operator == "in" and len(operand.ranges) == 1 and operand.ranges[0][0] <= 0
        return operand.ranges[0][1] if is_prefix else None
    if operator not in ("le", "lt"):
        return None
    return translator.node(operand) if operator == "le" else make("sub", translator.node(operand), 1)


def add_no_overlap(translator: Translator, form: forms.NoOverlap) -> None:
    builder = translator.builder
    origins, lengths = (
        [translator.variables(terms) for terms in boxes] for boxes in (form.origins, form.lengths)
    )
    if len(origins) < 2:
        return
    starts, sides = tuple(chain(*origins)), tuple(chain(*lengths))
    shortest = min(builder.bounds(side)[0] for side in sides)
    empty_is_absent = shortest >= (0 if form.zero_ignored else 1)
    if len(origins[0]) > 1:
        if len(origins) > builder.parameters.most_paired_boxes and empty_is_absent:
            builder.add(Boxes(starts, sides, len(origins[0])))
        else:
            translator.require(meaning(translator, form))
        if len(origins[0]) == 2 and len(origins) > 3 and shortest >= 0:
            _project(builder, starts, sides)
    elif empty_is_absent and (
        len(starts) > builder.parameters.most_paired_tasks or all(map(builder.domains.is_fixed, sides))
    ):
        builder.add(Disjunctive(starts, sides))
    else:
        translator.require(meaning(translator, form))
        builder.add(Implied(Disjunctive(starts, sides)))


def _project(builder: Builder, origins: tuple[Var, ...], sides: tuple[Var, ...]) -> None:
    """Along each axis, the rectangles that a line crosses fit in the extent of the other axis."""
    for axis, across in ((0, 1), (1, 0)):
        spans = list(zip(origins[across::2], sides[across::2], strict=True))
        low = min(builder.bounds(origin)[0] for origin, _ in spans)
        high = max(builder.bounds(origin)[1] + builder.bounds(side)[1] for origin, side in spans)
        if (high - low) * len(spans) <= LARGEST:
            room = builder.constant(high - low)
            builder.add(Implied(Cumulative(origins[axis::2], sides[axis::2], sides[across::2], room)))
