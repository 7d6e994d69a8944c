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
<!-- {"settings": [{"options": {"search": "auto", "seed": 300, "nogoods": "full", "shorten": "none", "restart_scale": 1, "var_order": "dom", "val_order": "min"}, "thresholds": {}, "shed": 0}, {"options": {"search": "restarts", "seed": 27, "nogoods": "full", "shorten": "increasing"}, "thresholds": {"translation.widest_lookup": 0, "translation.widest_monotone_lookup": 0, "posting.smallest_ordered_domain": 0, "posting.largest_matrix": 0, "translation.widest_ranking": 0, "translation.most_bins": 0, "translation.shortest_load": 1, "translation.largest_reified_pair": 0, "search.work_before_twin": 0}, "shed": 1}, {"options": {"search": "learning", "seed": 124}, "thresholds": {"translation.widest_lookup": 0, "translation.widest_monotone_lookup": 0, "posting.smallest_ordered_domain": 0, "posting.largest_matrix": 0, "posting.largest_complement": 0, "translation.largest_reified_pair": 0, "local_search.work_before_sheet": 0}, "shed": 7}], "twin": false} -->
