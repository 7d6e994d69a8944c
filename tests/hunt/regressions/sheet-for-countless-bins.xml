<instance format="XCSP3" type="CSP">
<variables>
<array id="x" size="[4]">
<domain for="x[0]"> -130 130 131 288230376151711744 </domain>
<domain for="x[1]"> -131 -129 1 288230376151711743 288230376151711744 </domain>
<domain for="x[2]"> -129 0 129 288230376151711744 </domain>
<domain for="x[3]"> -131 -129 0 131 288230376151711745 </domain>
</array>
</variables>
<constraints>
<intension> eq(x[2],eq(x[3],x[2])) </intension>
<binPacking> <list> x[2] x[0] x[1] x[3] </list> <sizes> 0 4 3 3 </sizes> <condition> (le,x[3]) </condition> </binPacking>
<intension> le(1,288230376151711744) </intension>
<count> <list> x[2] x[1] x[3] x[0] x[2] </list> <values> -129 -2 -130 288230376151711745 </values> <condition> (notin,1..5) </condition> </count>
</constraints>
</instance>
<!-- {"settings": [{"options": {"search": "auto", "seed": 303, "nogoods": "watched", "shorten": "minimal", "restart_scale": 1}, "thresholds": {"network.builder.WIDEST_ENUMERATED": 0, "network.expressions.LARGEST_GUARDED_PAIR": 0, "network.relaxation.SHORTEST_ROW": 1, "search.repair.WORK_BEFORE_START": 0, "search.repair.TURN": 300, "search.restarts.SCALE": 1, "search.restarts.RUNS_BETWEEN_RESETS": 3, "search.learning.SCALE": 1, "search.learning.RAPID_TURN": 2, "search.bounds.TURN": 3, "search.lns.FIRST_CUTOFF": 2}, "shed": 1}, {"options": {"search": "restarts", "seed": 238, "nogoods": "light", "shorten": "none", "restart_scale": 1, "var_order": "wdeg"}, "thresholds": {}, "shed": 7}, {"options": {"search": "learning", "seed": 853, "restarts": "geometric"}, "thresholds": {"network.expressions.WIDEST_LOOKUP": 0, "network.expressions.WIDEST_MONOTONE_LOOKUP": 0, "network.tabulation.BUDGET": 0, "network.tabulation.ALWAYS_AFFORDABLE": 0, "network.nodes.DEEPEST": 2, "network.builder.WIDEST_ENUMERATED": 0, "network.intension.SMALLEST_ORDERED_DOMAIN": 0, "network.tables.LARGEST_MATRIX": 0, "network.tables.LARGEST_COMPLEMENT": 0, "network.languages.MOST_EXPANDED_LABELS": 0, "network.counting.LARGEST_ENCODING": 0, "network.counting.MOST_BINS": 0, "network.scheduling.MOST_ORDERED_TASKS": 0, "network.scheduling.MOST_ORDERED_BOXES": 0, "network.counting.SHORTEST_LOAD": 1, "network.linear.MOST_IN_CLAUSES": 0, "network.relaxation.SHORTEST_ROW": 1, "network.strengthening.LARGEST_TABULATED_EQUATION": 0, "search.state.WORK_BEFORE_TWIN": 0, "search.annealing.TURN": 300, "search.lns.PATIENCE": 1, "search.repair.WORK_BEFORE_START": 0, "search.repair.TURN": 300, "search.state.MOST_SPARE_VARIABLES": 2, "search.bounds.SHORTEST_SUM": 2, "search.neighbourhoods.SMALLEST_POOL": 2, "search.probing.LARGEST_PROBED_DOMAIN": 0, "search.portfolio.SECONDS_BETWEEN_NEWS": 0.001, "search.restarts.SCALE": 1, "search.restarts.RUNS_BETWEEN_RESETS": 3, "search.learning.SCALE": 1, "search.learning.RAPID_TURN": 2, "search.bounds.TURN": 3, "search.lns.FIRST_CUTOFF": 2}, "shed": 0}], "twin": false} -->
