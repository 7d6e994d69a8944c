<instance format="XCSP3" type="COP">
<variables>
<array id="x" size="[5]">
<domain for="x[0]"> 1 </domain>
<domain for="x[1]"> -1 0 1 </domain>
<domain for="x[2]"> 0..100001 </domain>
<domain for="x[3]"> 5 </domain>
<domain for="x[4]"> 1..201 </domain>
</array>
</variables>
<constraints>
<intension> lt(x[1],pow(x[2],x[1])) </intension>
<intension> eq(x[1],add(x[4],-1)) </intension>
<intension> in(x[2],set(0,1)) </intension>
<intension> in(x[4],set(1)) </intension>
</constraints>
<objectives> <maximize type="sum"> <list> x[1] </list> </maximize> </objectives>
</instance>
<!-- {"settings": [{"options": {"seed": 130}, "thresholds": {}, "shed": 0}], "twin": false} -->
