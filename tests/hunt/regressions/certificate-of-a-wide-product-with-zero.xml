<instance format="XCSP3" type="COP">
<variables>
<array id="x" size="[4]">
<domain for="x[0]"> -70003..70005 </domain>
<domain for="x[1]"> 1 2 3 4 5 6 7 </domain>
<domain for="x[2]"> -69999..70007 </domain>
<domain for="x[3]"> -2..70005 </domain>
</array>
</variables>
<constraints>
<intension> in(mul(5,x[3],x[2],x[0]),set(3)) </intension>
<intension> imp(ge(x[3],4),ne(4,x[2],6)) </intension>
</constraints>
<objectives> <maximize type="sum"> <list> 3 </list> <coeffs> 1 </coeffs> </maximize> </objectives>
</instance>
<!-- {"settings": [{"options": {"search": "restarts", "seed": 785, "nogoods": "light", "shorten": "increasing", "time_limit": 0.1}, "thresholds": {"engine.most_removal_hints": 0, "engine.longest_trail": 4, "engine.work_between_polls": 50, "engine.entries_before_creep_check": 2, "translation.largest_binary_table": 0, "translation.largest_table": 0, "translation.largest_function": 0, "translation.widest_lookup": 0, "translation.widest_monotone_lookup": 0, "translation.deepest_expression": 2, "translation.shortest_load": 1, "translation.most_paired_tasks": 0, "posting.most_ordered_tasks": 0, "translation.most_paired_boxes": 0, "presolve.smallest_different_clique": 3, "presolve.smallest_flag_clique": 3, "presolve.longest_lex_leader": 2, "posting.smallest_ordered_domain": 0, "posting.widest_matching": 0, "posting.largest_tabulated_equation": 0, "learning.first_clause_limit": 4, "learning.clause_limit_growth": 1, "learning.shortest_run": 2, "search.most_blocked": 3, "search.most_kept_restarts": 2, "search.kept_restarts_when_short": 1, "search.longest_scan": 2, "search.first_allowance": 100, "search.runs_per_target": 2, "local_search.work_before_sheet": 0, "local_search.repair_turn": 300, "local_search.first_spell": 1, "lns.smallest_pool": 2, "lp.most_first_rows": 0, "lp.largest_encoded_domain": 0, "parallel.seconds_between_messages": 0.001, "restarts.luby_scale": 1, "restarts.runs_between_resets": 3, "learning.luby_scale": 1, "learning.rapid_turn": 2, "bounds.turn": 3, "lns.first_cutoff": 2, "search.work_before_line_up": 0, "presolve.first_search": 0, "presolve.first_search_per_term": 0, "search.strategies": "unbroken"}, "shed": 0}], "twin": true} -->
