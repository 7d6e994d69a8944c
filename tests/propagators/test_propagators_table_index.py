"""A table large enough for its sorted columns to keep only their non-zero words."""

from itertools import product

from instances_for_tests import instance_text

import xcsp_solver


def test_a_long_sorted_table_keeps_its_solutions():
    rows = [row for row in product(range(60), range(60), range(30)) if (row[0] * row[1] + row[2]) % 3]
    tuples = "".join(f"({a},{b},{c})" for a, b, c in rows)
    constraints = f"""<extension> <list> x[] </list> <supports> {tuples} </supports> </extension>
    <sum> <list> x[] </list> <coeffs> 7 11 13 </coeffs> <condition> (eq,500) </condition> </sum>"""
    text = instance_text('<array id="x" size="[3]"> 0..59 </array>', constraints)
    expected = sum(7 * a + 11 * b + 13 * c == 500 for a, b, c in rows)
    for search in ("restarts", "learning"):
        assert sum(1 for _ in xcsp_solver.solutions(text, search=search)) == expected
