<instance format="XCSP3" type="CSP">
<variables>
<array id="x" size="[5]">
<domain for="x[0]"> 1 2 3 </domain>
<domain for="x[1]"> -5000..75001 </domain>
<domain for="x[2]"> -2 0 2 6 </domain>
<domain for="x[3]"> 3 4 6 </domain>
<domain for="x[4]"> -1 70000 70001 </domain>
</array>
</variables>
<constraints>
<precedence> <list> x[2] x[2] x[0] 0 x[2] x[4] </list> <values> 0 3 5 </values> </precedence>
<intension> in(x[1],set(0,1,301,70001)) </intension>
<noOverlap> <origins> (x[2],x[1]) </origins> <lengths> (3,add(x[3],1)) </lengths> </noOverlap>
<intension> eq(x[4],add(mul(1,x[3]),69997)) </intension>
<binPacking> <list> x[1] x[2] 3 </list> <sizes> 4 3 2 </sizes> <condition> (le,4) </condition> </binPacking>
</constraints>
</instance>
<!-- {"settings": [{"options": {"search": "auto", "seed": 300, "nogoods": "full", "shorten": "none", "restart_scale": 1, "var_order": "dom", "val_order": "min"}, "thresholds": {}, "shed": 0}, {"options": {"search": "restarts", "seed": 27, "nogoods": "full", "shorten": "increasing"}, "thresholds": {"network.expressions.WIDEST_LOOKUP": 0, "network.expressions.WIDEST_MONOTONE_LOOKUP": 0, "network.intension.SMALLEST_ORDERED_DOMAIN": 0, "network.tables.LARGEST_MATRIX": 0, "network.languages.MOST_EXPANDED_LABELS": 0, "network.comparison.WIDEST_RANKING": 0, "network.counting.MOST_BINS": 0, "network.counting.SHORTEST_LOAD": 1, "network.expressions.LARGEST_GUARDED_PAIR": 0, "search.state.WORK_BEFORE_TWIN": 0, "search.annealing.TURN": 300, "search.lns.PATIENCE": 1, "search.state.MOST_KEPT_RESTARTS": 2, "search.worker.KEPT_RESTARTS_WHEN_SHORT": 1, "search.restarts.SCALE": 1, "search.restarts.RUNS_BETWEEN_RESETS": 3, "search.learning.SCALE": 1, "search.learning.RAPID_TURN": 2, "search.bounds.TURN": 3, "search.lns.FIRST_CUTOFF": 2}, "shed": 1}, {"options": {"search": "learning", "seed": 124}, "thresholds": {"network.expressions.WIDEST_LOOKUP": 0, "network.expressions.WIDEST_MONOTONE_LOOKUP": 0, "network.intension.SMALLEST_ORDERED_DOMAIN": 0, "network.tables.LARGEST_MATRIX": 0, "network.tables.LARGEST_COMPLEMENT": 0, "network.strengthening.SMALLEST_DIFFERENT_CLIQUE": 3, "network.linear.MOST_IN_CLAUSES": 0, "network.expressions.LARGEST_GUARDED_PAIR": 0, "network.relaxation.SHORTEST_ROW": 1, "network.strengthening.LARGEST_TABULATED_EQUATION": 0, "search.worker.MOST_BLOCKED": 3, "search.repair.WORK_BEFORE_START": 0, "search.repair.TURN": 300, "search.probing.LARGEST_PROBED_DOMAIN": 0}, "shed": 7}], "twin": false} -->
