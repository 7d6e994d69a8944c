<instance format="XCSP3" type="CSP">
<variables>
<array id="x" size="[4]">
<domain for="x[0]"> -3 0 1 3 5 </domain>
<domain for="x[1]"> -3 0 1 3 5 </domain>
<domain for="x[2]"> -3 0 1 3 5 </domain>
<domain for="x[3]"> -3 0 1 3 5 </domain>
</array>
</variables>
<constraints>
<xor> <circuit> <list startIndex="-1"> x[0] x[1] </list> </circuit> <intension> in(dist(x[1],ne(x[3],x[3],5)),set(0,1,1,5,3)) </intension> </xor>
<xor> <and> <intension> eq(x[0],x[1]) </intension> <maximumArg rank="first"> <list> x[0] x[1] add(x[2],5) x[0] </list> <condition> (gt,x[3]) </condition> </maximumArg> </and> <intension> imp(ne(add(x[1],0),0),ne(x[1],if(ne(x[0],x[0]),x[0],x[1]),x[3])) </intension> <intension> eq(x[3],x[2]) </intension> </xor>
<xor> <circuit> <list startIndex="-1"> x[1] x[3] </list> </circuit> <intension> in(dist(x[3],ne(x[0],x[0],5)),set(0,1,1,5,3)) </intension> </xor>
<xor> <and> <intension> eq(x[3],x[0]) </intension> <maximumArg rank="first"> <list> x[3] x[0] add(x[2],5) x[3] </list> <condition> (gt,x[1]) </condition> </maximumArg> </and> <intension> imp(ne(add(x[0],0),0),ne(x[0],if(ne(x[3],x[3]),x[3],x[0]),x[1])) </intension> <intension> eq(x[1],x[2]) </intension> </xor>
</constraints>
</instance>
<!-- {"settings": [{"options": {"search": "learning", "seed": 707}, "thresholds": {"engine.widest_dense_literals": 0, "learning.spare_literals": 2, "translation.largest_table": 0, "local_search.work_before_sheet": 0, "local_search.repair_turn": 300}, "shed": 0}], "twin": false} -->
