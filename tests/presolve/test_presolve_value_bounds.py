"""The bounds on bins and on cliques, against brute force."""

from itertools import combinations
from random import Random

from xcsp_solver.presolve.bin_packing import bin_bounds
from xcsp_solver.presolve.graphs import clique_sizes


def fewest_bins(sizes, capacity, loads=()):
    if not sizes:
        return len(loads)
    size, *rest = sizes
    choices = [(*loads, size)] + [
        (*loads[:k], load + size, *loads[k + 1 :]) for k, load in enumerate(loads) if load + size <= capacity
    ]
    return min(fewest_bins(rest, capacity, choice) for choice in choices)


def test_no_packing_needs_fewer_bins_than_the_bound():
    n_above_volume = 0
    for seed in range(400):
        random = Random(seed)
        capacity = random.randint(4, 30)
        sizes = [random.randint(1, capacity) for _ in range(random.randint(1, 7))]
        bound, by_volume = max(bin_bounds(sizes, capacity, lambda _: True)), -(-sum(sizes) // capacity)
        assert by_volume <= bound <= fewest_bins(sizes, capacity), (sizes, capacity)
        n_above_volume += bound > by_volume
    assert n_above_volume > 40


def test_items_of_over_a_third_go_two_to_a_bin():
    assert max(bin_bounds([34] * 9, 100, lambda _: True)) == 5


def test_each_size_is_that_of_a_clique():
    n_largest = 0
    for seed in range(60):
        random = Random(seed)
        edges = {pair for pair in combinations(range(9), 2) if random.random() < 0.6}
        largest = max(
            size
            for size in range(10)
            for clique in combinations(range(9), size)
            if edges.issuperset(combinations(clique, 2))
        )
        found = max(clique_sizes(sorted(edges), lambda _: True))
        assert found <= largest
        n_largest += found == largest
    assert n_largest > 55
