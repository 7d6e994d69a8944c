"""Graph algorithms that several rules use."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

Vertex = TypeVar("Vertex", int, tuple[int, int], tuple[int, int, int])
SET_OPERATIONS_PER_STEP = 8


def strong_components(successors: Mapping[Vertex, Sequence[Vertex]]) -> Iterator[list[Vertex]]:
    """Those of several vertices, by the path-based search of Gabow (IPL 74, 2000)."""
    ranks: dict[Vertex, int] = {}  # a vertex's place on the stack; -1 once its component is known
    stack: list[Vertex] = []
    roots: list[int] = []
    for start in successors:
        path: list[tuple[int, Iterator[Vertex]]] = [(-1, iter([start]))]
        while path:
            rank, pending = path[-1]
            for vertex in pending:
                if vertex not in ranks:
                    ranks[vertex] = len(stack)
                    roots.append(len(stack))
                    path.append((len(stack), iter(successors.get(vertex, ()))))
                    stack.append(vertex)
                    break
                while 0 <= ranks[vertex] < roots[-1]:
                    roots.pop()
            else:
                path.pop()
                if roots and roots[-1] == rank:
                    roots.pop()
                    ranks.update(dict.fromkeys(stack[rank:], -1))
                    if len(stack) > rank + 1:
                        yield stack[rank:]
                    del stack[rank:]


def greedy_cliques(
    edges: Iterable[tuple[Vertex, Vertex]], smallest: int, spend: Callable[[int], bool]
) -> Iterator[list[Vertex]]:
    """Maximal cliques, each with mostly edges that the earlier ones left out."""
    neighbours = _neighbours(edges)
    uncovered = {vertex: set(others) for vertex, others in neighbours.items()}
    for vertex in sorted(neighbours, key=lambda v: -len(neighbours[v])):
        while len(uncovered[vertex]) >= smallest - 1:
            clique, candidates = [vertex], neighbours[vertex]
            for other in sorted(uncovered[vertex]) + sorted(candidates - uncovered[vertex]):
                if other in candidates:
                    clique.append(other)
                    candidates = candidates & neighbours[other]
            if not spend(1 + len(clique) * len(neighbours[vertex]) // SET_OPERATIONS_PER_STEP):
                return
            members = set(clique)
            n_new = sum(len(uncovered[member] & members) for member in clique)
            for member in clique:
                uncovered[member] -= members
            if len(clique) >= smallest and 2 * n_new >= len(clique) * (len(clique) - 1):
                yield clique


def clique_sizes(edges: Iterable[tuple[Vertex, Vertex]], spend: Callable[[int], bool]) -> Iterator[int]:
    """Of larger and larger cliques. Each grows from a vertex, by the candidate that keeps the most others."""
    neighbours = _neighbours(edges)
    vertices = sorted(neighbours, key=lambda v: -len(neighbours[v]))
    bits = {vertex: 1 << place for place, vertex in enumerate(vertices)}
    masks = {vertex: sum(map(bits.__getitem__, neighbours[vertex])) for vertex in vertices}
    largest = 0
    for vertex in vertices:
        size, candidates, mask = 1, sorted(neighbours[vertex]), masks[vertex]
        while candidates and size + len(candidates) > largest:
            if not spend(len(candidates)):
                return
            _, chosen = max(((masks[other] & mask).bit_count(), other) for other in candidates)
            size, mask = size + 1, mask & masks[chosen]
            candidates = [other for other in candidates if other in neighbours[chosen]]
        if size > largest:
            yield (largest := size)


def _neighbours(edges: Iterable[tuple[Vertex, Vertex]]) -> dict[Vertex, set[Vertex]]:
    neighbours: dict[Vertex, set[Vertex]] = {}
    for a, b in edges:
        if a != b:
            neighbours.setdefault(a, set()).add(b)
            neighbours.setdefault(b, set()).add(a)
    return neighbours
