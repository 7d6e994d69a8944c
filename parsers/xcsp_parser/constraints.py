"""A function for each kind of constraint, from the fields of its element to its form."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice

from xcsp_parser import forms
from xcsp_parser.document import Node
from xcsp_parser.fields import Fields
from xcsp_parser.forms import STAR, Form
from xcsp_parser.literals import domain_of, words
from xcsp_parser.messages import quoted
from xcsp_parser.operators import ORDERS
from xcsp_parser.terms import Call, Condition, Domain, Terms, Variable

# Expressions, tables and automata


def _intension(fields: Fields) -> Form:
    return forms.Intension(fields.term(fields.main("function")))


def _extension(fields: Fields) -> Form:
    hybrid = False
    if fields.node.attributes.get("type", "").strip().startswith("hybrid"):
        hybrid = bool(fields.choice(fields.node, "type", ("hybrid-1", "hybrid-2")))
    terms = _some_terms(fields, fields.one_of("list"))
    node = fields.one_of("supports", "conflicts")
    supports = node.tag == "supports"
    if len(terms) == 1 and "(" not in fields.text(node):
        return forms.Membership(terms[0], fields.parsed(node, fields.tables.values), supports)
    if hybrid:
        return forms.HybridExtension(
            terms, fields.parsed(node, fields.tables.hybrid_rows, len(terms)), supports
        )
    table = fields.parsed(node, fields.tables.table, len(terms))
    if len(terms) > 1:
        return forms.Extension(terms, table, supports)
    if STAR in table.cells:
        return forms.Membership(terms[0], Domain(()), not supports)
    return forms.Membership(terms[0], domain_of((value, value) for value in table.cells), supports)


def _regular(fields: Fields) -> Form:
    terms = fields.terms(fields.one_of("list"))
    transitions, start, final = (fields.one_of(tag) for tag in ("transitions", "start", "final"))
    starts, finals = tuple(words(fields.text(start))), tuple(words(fields.text(final)))
    if len(starts) != 1:
        raise fields.error("needs one <start> state", start)
    return forms.Regular(terms, fields.parsed(transitions, fields.tables.automaton, starts[0], finals))


def _mdd(fields: Fields) -> Form:
    terms = _some_terms(fields, fields.one_of("list"))
    return forms.Regular(
        terms, fields.parsed(fields.one_of("transitions"), fields.tables.diagram, len(terms))
    )


# Comparison


def _all_different(fields: Fields) -> Form:
    excepted = fields.optional("except")
    if matrix := fields.optional("matrix"):
        return forms.AllDifferentMatrix(fields.matrix(matrix), fields.integers(excepted))
    lists = _equally_long_lists(fields)
    if len(lists) == 1:
        return forms.AllDifferent(lists[0], fields.integers(excepted))
    return forms.AllDifferentLists(lists, fields.integer_tuples(excepted, len(lists[0])))


def _all_equal(fields: Fields) -> Form:
    excepted = fields.optional("except")
    lists = _equally_long_lists(fields)
    if len(lists) == 1:
        return forms.AllEqual(lists[0], fields.integers(excepted))
    return forms.AllEqualLists(lists, fields.integer_tuples(excepted, len(lists[0])))


def _ordered(fields: Fields) -> Form:
    terms = fields.terms(fields.one_of("list"))
    lengths: Terms = (0,) * (len(terms) - 1)
    if node := fields.optional("lengths"):
        lengths = fields.terms(node, like=lengths)
    return forms.Ordered(terms, lengths, _order(fields))


def _lex(fields: Fields) -> Form:
    if matrix := fields.optional("matrix"):
        return forms.Lex(fields.matrix(matrix), _order(fields), matrix=True)
    lists = _equally_long_lists(fields)
    return forms.Lex(lists, _order(fields))


def _precedence(fields: Fields) -> Form:
    terms = fields.terms(fields.main())
    node = fields.optional("values")
    if node is None:
        declared = _declared_values(fields, terms)
        values = tuple(islice(declared, len(terms)))
        return forms.Precedence(terms, values, closed=next(declared, None) is not None)
    return forms.Precedence(terms, _distinct_values(fields, node), fields.flag(node, "covered"))


def _declared_values(fields: Fields, terms: Terms) -> Iterator[int]:
    domains = {}
    for term in terms:
        if not isinstance(term, Variable):
            raise fields.error("needs <values> unless it lists only variables")
        domains[id(term.domain)] = term.domain
    needed = len(terms) + 1  # no later range of a domain can hold one of the first values
    union = domain_of(span for domain in domains.values() for span in domain.ranges[:needed])
    return (value for low, high in union.ranges for value in range(low, high + 1))


# Counting


def _sum(fields: Fields) -> Form:
    terms = fields.terms(fields.one_of("list"))
    return forms.Sum(terms, read_coefficients(fields, terms), fields.condition())


def read_coefficients(fields: Fields, terms: Terms) -> Terms:
    node = fields.optional("coeffs")
    return fields.terms(node, like=terms) if node else (1,) * len(terms)


def _count(fields: Fields) -> Form:
    terms = fields.terms(fields.one_of("list"))
    return forms.Count(terms, fields.terms(fields.one_of("values")), fields.condition())


def _n_values(fields: Fields) -> Form:
    terms = fields.terms(fields.one_of("list"))
    return forms.NValues(terms, fields.integers(fields.optional("except")), fields.condition())


def _cardinality(fields: Fields) -> Form:
    terms = fields.terms(fields.one_of("list"))
    node = fields.one_of("values")
    values = fields.terms(node)
    occurs = tuple(
        Condition("in" if isinstance(item, Domain) else "eq", item)
        for item in fields.terms_and_ranges(fields.one_of("occurs"), like=values)
    )
    return forms.Cardinality(terms, values, occurs, fields.flag(node, "closed"))


# Connection


def _extremum(fields: Fields) -> Form:
    largest = fields.node.tag == "maximum"
    node = fields.one_of("list")
    terms = _some_terms(fields, node)
    start = fields.number(node, "startIndex")
    index = fields.optional("index")
    if index is None:
        return forms.Extremum(largest, terms, fields.condition())
    tested = fields.optional("condition")
    condition = fields.condition(tested) if tested else None
    position = Condition("eq", fields.term(index))
    return forms.Extremum(largest, terms, condition, position, fields.rank(index), start)


def _extremum_arg(fields: Fields) -> Form:
    largest = fields.node.tag == "maximumArg"
    node = fields.one_of("list")
    terms = _some_terms(fields, node)
    start = fields.number(node, "startIndex")
    return forms.Extremum(largest, terms, None, fields.condition(), fields.rank(fields.node), start)


def _element(fields: Fields) -> Form:
    node = fields.one_of("list", "matrix")
    tested = fields.one_of("value", "condition")
    condition = Condition("eq", fields.term(tested)) if tested.tag == "value" else fields.condition(tested)
    if node.tag == "matrix":
        row, column = fields.terms(fields.one_of("index"), like=range(2))
        starts = fields.number(node, "startRowIndex"), fields.number(node, "startColIndex")
        return forms.ElementMatrix(fields.matrix(node), row, column, condition, *starts)
    start = fields.number(node, "startIndex")
    if index := fields.optional("index"):
        return forms.Element(fields.terms(node), fields.term(index), condition, fields.rank(index), start)
    return forms.Element(fields.terms(node), None, condition)


def _channel(fields: Fields) -> Form:
    nodes = fields.lists()
    if len(nodes) > 2:
        raise fields.error("has more than two <list> elements", nodes[2])
    lists = [fields.terms(node) for node in nodes]
    starts = [fields.number(node, "startIndex") for node in nodes]
    if len(nodes) == 1 and (value := fields.optional("value")):
        return forms.ChannelValue(lists[0], fields.term(value), starts[0])
    if len(lists[0]) > len(lists[-1]):
        raise fields.error("has a first <list> that is longer than the second")
    return forms.Channel(lists[0], lists[-1], starts[0], starts[-1])


# Packing and scheduling


def _no_overlap(fields: Fields) -> Form:
    origins_node, lengths_node = fields.one_of("origins"), fields.one_of("lengths")
    if fields.text(origins_node).lstrip().startswith("("):
        origins = fields.tuples(origins_node)
        if not origins[0]:
            raise fields.error("has boxes with no dimension", origins_node)
        lengths = fields.tuples(lengths_node, len(origins[0]))
    else:
        origins = tuple((origin,) for origin in fields.terms(origins_node))
        lengths = tuple((length,) for length in fields.terms(lengths_node))
    fields.check_length(lengths_node, lengths, like=origins)
    return forms.NoOverlap(origins, lengths, fields.flag(fields.node, "zeroIgnored", default=True))


def _cumulative(fields: Fields) -> Form:
    origins = fields.terms(fields.one_of("origins"))
    lengths = fields.terms(fields.one_of("lengths"), like=origins)
    heights = fields.terms(fields.one_of("heights"), like=origins)
    node = fields.optional("ends")
    ends = fields.terms(node, like=origins) if node else None
    if machines := fields.optional("machines"):
        raise fields.unsupported("with <machines>", machines)
    return forms.Cumulative(origins, lengths, heights, fields.condition(), ends)


def _bin_packing(fields: Fields) -> Form:
    terms = fields.terms(fields.one_of("list"))
    sizes = fields.integers(fields.one_of("sizes"), like=terms)
    node = fields.one_of("condition", "conditions", "limits", "loads")
    if node.tag == "condition":
        return forms.BinPacking(terms, sizes, fields.condition(node))
    if node.tag == "conditions":
        conditions = fields.conditions(node)
    else:
        operator = "le" if node.tag == "limits" else "eq"
        conditions = tuple(Condition(operator, term) for term in fields.terms(node))
    return forms.BinLoads(terms, sizes, conditions, fields.number(node, "startIndex"))


def _knapsack(fields: Fields) -> Form:
    terms = fields.terms(fields.one_of("list"))
    weights, profits = fields.one_of("weights"), fields.one_of("profits")
    nodes = fields.every("condition")
    # Only their place tells the two conditions apart.
    order = [child.tag for child in fields.node.children if child.tag in ("weights", "profits", "condition")]
    if order != ["weights", "condition", "profits", "condition"]:
        raise fields.error("needs <weights>, <condition>, <profits> and <condition>, in this order")
    weight = forms.Sum(terms, fields.terms(weights, like=terms), fields.condition(nodes[0]))
    profit = forms.Sum(terms, fields.terms(profits, like=terms), fields.condition(nodes[1]))
    if any(isinstance(term, Variable | Call) for term in weight.coefficients + profit.coefficients):
        return forms.Logic("and", (weight, profit))
    return forms.Knapsack(
        terms, fields.integers(weights), weight.condition, fields.integers(profits), profit.condition
    )


# Others


def _circuit(fields: Fields) -> Form:
    node = fields.main()
    start = fields.number(node, "startIndex", default=fields.number(fields.node, "startIndex"))
    size = fields.optional("size")
    return forms.Circuit(fields.terms(node), fields.term(size) if size else None, start)


def _instantiation(fields: Fields) -> Form:
    terms = fields.terms(fields.one_of("list"))
    return forms.Instantiation(terms, fields.integers(fields.one_of("values"), like=terms))


def _clause(fields: Fields) -> Form:
    return clause_of(fields.terms(fields.main()))


def clause_of(literals: Terms) -> Form:
    positive, negative = [], []
    for literal in literals:
        if isinstance(literal, Call) and literal.operator == "not":
            negative.append(literal.operands[0])
        else:
            positive.append(literal)
    return forms.Clause(tuple(positive), tuple(negative))


def _stretch(fields: Fields) -> Form:
    terms = fields.terms(fields.one_of("list"))
    values = _distinct_values(fields, fields.one_of("values"))
    node = fields.one_of("widths")
    widths = []
    for width in fields.terms_and_ranges(node, like=values):
        if not (isinstance(width, int) or (isinstance(width, Domain) and len(width.ranges) == 1)):
            raise fields.error("needs ranges in <widths>", node)
        widths.append(width.ranges[0] if isinstance(width, Domain) else (width, width))
    patterns = fields.optional("patterns")
    return forms.Stretch(terms, values, tuple(widths), _pairs(fields, patterns) if patterns else None)


def _flow(fields: Fields) -> Form:
    terms = fields.terms(fields.one_of("list"))
    balance = fields.integers(fields.one_of("balance"))
    node = fields.one_of("arcs")
    arcs = _pairs(fields, node)
    fields.check_length(node, arcs, like=terms)
    ends = sorted({end for arc in arcs for end in arc})
    if len(ends) == len(balance):
        places = {end: place for place, end in enumerate(ends)}
        arcs = tuple((places[source], places[target]) for source, target in arcs)
    elif ends and not 0 <= ends[0] <= ends[-1] < len(balance):
        raise fields.error(
            f"has {len(balance)} items in <balance>, but its arcs join {len(ends)} nodes", node
        )
    if weights := fields.optional("weights"):
        return forms.Flow(terms, balance, arcs, fields.integers(weights, like=terms), fields.condition())
    return forms.Flow(terms, balance, arcs)


# Parts that several constraints have


def _some_terms(fields: Fields, node: Node) -> Terms:
    terms = fields.terms(node)
    if not terms:
        raise fields.error("has an empty <list>", node)
    return terms


def _equally_long_lists(fields: Fields) -> tuple[Terms, ...]:
    first, *others = fields.lists()
    terms = fields.terms(first)
    return (terms, *(fields.terms(node, like=terms) for node in others))


def _distinct_values(fields: Fields, node: Node) -> tuple[int, ...]:
    values = fields.integers(node)
    if len(set(values)) < len(values):
        raise fields.error("repeats a value in <values>", node)
    return values


def _pairs(fields: Fields, node: Node) -> tuple[tuple[int, int], ...]:
    return tuple((first, second) for first, second in fields.integer_tuples(node, 2))


def _order(fields: Fields) -> str:
    node = fields.one_of("operator")
    operator = fields.text(node).strip()
    if operator not in ORDERS:
        raise fields.error(
            f"needs one of {', '.join(ORDERS)} as its <operator>, not {quoted(operator)}", node
        )
    return operator


READERS: dict[str, Callable[[Fields], Form]] = {
    "intension": _intension,
    "extension": _extension,
    "regular": _regular,
    "mdd": _mdd,
    "allDifferent": _all_different,
    "allEqual": _all_equal,
    "ordered": _ordered,
    "lex": _lex,
    "precedence": _precedence,
    "sum": _sum,
    "count": _count,
    "nValues": _n_values,
    "cardinality": _cardinality,
    "maximum": _extremum,
    "minimum": _extremum,
    "maximumArg": _extremum_arg,
    "minimumArg": _extremum_arg,
    "element": _element,
    "channel": _channel,
    "noOverlap": _no_overlap,
    "cumulative": _cumulative,
    "binPacking": _bin_packing,
    "knapsack": _knapsack,
    "circuit": _circuit,
    "instantiation": _instantiation,
    "clause": _clause,
    "stretch": _stretch,
    "flow": _flow,
}
