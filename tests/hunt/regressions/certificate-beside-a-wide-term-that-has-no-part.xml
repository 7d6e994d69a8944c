<instance format="XCSP3" type="CSP">
<variables>
<array id="x" size="[5]">
<domain for="x[0]"> -1099511627776..1099511627781 </domain>
<domain for="x[1]"> -1 3 5 6 </domain>
<domain for="x[2]"> -3 -1 0 1 2 3 5 </domain>
<domain for="x[3]"> 0..1099511627781 </domain>
<domain for="x[4]"> -2 1 2 </domain>
</array>
</variables>
<constraints>
<channel reifiedBy="x[3]"> <list> 2 2 1 </list> <list> x[1] x[0] x[3] x[4] </list> </channel>
<binPacking> <list> add(x[0],5) add(x[1],2) 1 </list> <sizes> 1 0 0 </sizes> <loads> x[4] x[1] x[0] </loads> </binPacking>
</constraints>
</instance>
<!-- {"settings": [{"options": {"search": "auto", "seed": 459, "nogoods": "watched", "shorten": "minimal", "time_limit": 0.1}, "thresholds": {"learning.spare_literals": 2, "translation.deepest_expression": 2, "translation.most_expanded_labels": 0, "posting.widest_matching": 0, "posting.largest_tabulated_equation": 0, "learning.first_clause_limit": 4, "learning.clause_limit_growth": 1, "learning.shortest_run": 2, "search.work_before_twin": 0, "local_search.improving_turn": 300, "lns.patience": 1, "lns.basin_patience": 3, "lp.most_first_rows": 0, "parallel.seconds_between_messages": 0.001, "restarts.luby_scale": 1, "restarts.runs_between_resets": 3, "learning.luby_scale": 1, "learning.rapid_turn": 2, "lns.first_cutoff": 2, "search.work_before_line_up": 0, "presolve.first_search": 0, "presolve.first_search_per_term": 0, "search.strategies": "components"}, "shed": 0}], "twin": true} -->
