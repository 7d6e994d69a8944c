<instance format="XCSP3" type="COP">
<variables>
<array id="x" size="[2]">
<domain for="x[0]"> -100000..100006 </domain>
<domain for="x[1]"> 0..201 </domain>
</array>
</variables>
<constraints>
<cardinality> <list> x[0] x[1] x[0] x[0] </list> <values> x[1] x[1] </values> <occurs> 0..2 1 </occurs> </cardinality>
<stretch> <list> x[0] x[1] </list> <values> 5 </values> <widths> 0..0 </widths> <patterns> (5,-1)(2,0)(1,1)(2,0)(1,1)(6,5)(4,4)(1,2) </patterns> </stretch>
<intension> imp(ne(0,x[0],x[0]),ge(x[0],1)) </intension>
<intension> in(x[0],set(0,1,2,3,4,5,6)) </intension>
<intension> in(x[1],set(0,1)) </intension>
</constraints>
<objectives> <minimize type="minimum"> <list> x[0] x[1] 0 </list> </minimize> </objectives>
</instance>
<!-- {"settings": [{"options": {"search": "restarts", "seed": 167, "nogoods": "light", "shorten": "none", "preset": "paper"}, "thresholds": {}, "shed": 0}, {"options": {"search": "learning", "seed": 235, "restart_scale": 1}, "thresholds": {"translation.largest_binary_table": 0, "translation.largest_table": 0, "translation.largest_function": 0, "translation.tabulation_budget": 0, "translation.cheap_table": 0, "translation.deepest_expression": 2, "posting.smallest_ordered_domain": 0, "posting.largest_matrix": 0, "posting.largest_complement": 0, "translation.largest_value_encoding": 0, "translation.most_bins": 0, "posting.most_ordered_tasks": 0, "translation.most_paired_boxes": 0, "translation.shortest_load": 1, "translation.largest_reified_pair": 0, "local_search.work_before_sheet": 0}, "shed": 0}], "twin": false} -->
