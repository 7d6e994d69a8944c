<instance format="XCSP3" type="CSP">
<variables>
<array id="x" size="[2]">
<domain for="x[0]"> -69999 1 70001 </domain>
<domain for="x[1]"> -2 5 </domain>
</array>
</variables>
<constraints>
<intension> eq(x[0],dist(mod(x[0],x[0]),x[1])) </intension>
</constraints>
</instance>
<!-- {"settings": [{"options": {"seed": 378, "preset": "paper"}, "thresholds": {"translation.largest_function": 0, "translation.deepest_expression": 2}, "shed": 0}], "twin": false} -->
