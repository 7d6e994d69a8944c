<instance format="XCSP3" type="COP">
<variables>
<array id="x" size="[4]">
<domain for="x[0]"> 1 </domain>
<domain for="x[1]"> 0 2147483649 </domain>
<domain for="x[2]"> 3 6 </domain>
<domain for="x[3]"> 2 </domain>
</array>
</variables>
<constraints>
<slide> <list collect="4"> x[0] x[1] x[2] x[3] </list> <regular> <list> %2 %3 %1 </list> <transitions> (a,2,a)(a,0,a)(a,3,a)(a,1,a) </transitions> <start> a </start> <final> a </final> </regular> </slide>
</constraints>
<objectives> <minimize> add(if(lt(x[2],x[2]),x[1],x[3]),sub(x[1],x[2])) </minimize> </objectives>
</instance>
<!-- {"settings": [{"options": {"seed": 687}, "thresholds": {"translation.largest_function": 0, "translation.deepest_expression": 2, "search.strategies": "lp", "lp.work_before_start": 0, "presolve.first_search": 0, "presolve.first_search_per_term": 0}, "shed": 0}], "twin": false} -->
