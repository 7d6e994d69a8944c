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
<!-- {"settings": [{"options": {"search": "auto", "seed": 303, "nogoods": "watched", "shorten": "minimal", "restart_scale": 1}, "thresholds": {"translation.largest_reified_pair": 0, "local_search.work_before_sheet": 0}, "shed": 1}, {"options": {"search": "restarts", "seed": 238, "nogoods": "light", "shorten": "none", "restart_scale": 1, "var_order": "wdeg"}, "thresholds": {}, "shed": 7}, {"options": {"search": "learning", "seed": 853, "restarts": "geometric"}, "thresholds": {"translation.widest_lookup": 0, "translation.widest_monotone_lookup": 0, "translation.tabulation_budget": 0, "translation.cheap_table": 0, "translation.deepest_expression": 2, "posting.smallest_ordered_domain": 0, "posting.largest_matrix": 0, "posting.largest_complement": 0, "translation.largest_value_encoding": 0, "translation.most_bins": 0, "posting.most_ordered_tasks": 0, "translation.most_paired_boxes": 0, "translation.shortest_load": 1, "search.work_before_twin": 0, "local_search.work_before_sheet": 0}, "shed": 0}], "twin": false} -->
