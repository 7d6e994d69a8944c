<instance format="XCSP3" type="CSP">
<variables>
<array id="x" size="[3]">
<domain for="x[0]"> -64 0 63 64 70000 70001 </domain>
<domain for="x[1]"> -64 0 63 64 70000 70001 </domain>
<domain for="x[2]"> -64 0 63 64 70000 70001 </domain>
</array>
</variables>
<constraints>
<circuit> <list startIndex="1"> x[2] x[2] x[1] x[1] </list> </circuit>
<circuit> <list startIndex="1"> x[2] x[2] x[0] x[0] </list> </circuit>
</constraints>
</instance>
<!-- {"settings": [{"options": {"search": "learning", "seed": 359, "restarts": "luby"}, "thresholds": {"search.work_before_line_up": 0, "presolve.first_search_per_term": 0, "presolve.skipped": "duplicates,coefficients,at_most_ones,encodings,dual_fixing,cliques,sequences,parity"}, "shed": 0}], "twin": false} -->
