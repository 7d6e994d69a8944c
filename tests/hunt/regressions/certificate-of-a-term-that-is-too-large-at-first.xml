<instance format="XCSP3" type="COP">
<variables>
<array id="x" size="[2]">
<domain for="x[0]"> 32769 288230376151711745 </domain>
<domain for="x[1]"> -32768..37769 </domain>
</array>
</variables>
<constraints>
<intension> in(x[1],set(-32768,-32767,-1,32767,32768,32769)) </intension>
<intension> eq(x[1],x[0]) </intension>
</constraints>
<objectives> <maximize type="maximum"> <list> x[0] x[1] </list> <coeffs> 2 1 </coeffs> </maximize> </objectives>
</instance>
<!-- {"settings": [{"options": {"seed": 542}, "thresholds": {}, "shed": 0}], "twin": false} -->
