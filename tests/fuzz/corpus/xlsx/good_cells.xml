<worksheet><sheetData>
<row r="2"><c r="B2" t="s"><v>0</v></c><c t="inlineStr"><is><r><t>Hour</t></r></is></c><c t="s"><v>1</v></c></row>
<row><c r="B3" s="1"><v>44864</v></c><c s="2"><v>0.041666666666666664</v></c><c><v>1.5</v></c></row>
<row><c r="C4" s="2"><v>0.08333333333333333</v></c><c><f>1+1</f><v>2</v></c></row>
<row><c r="C5" s="3"><v>0.08333333333333333</v></c><c t="str"><v>3,5</v></c></row>
<row><c r="C6" t="d"><v>03:00:00</v></c><c><v>4E0</v></c><c t="e"><v>#N/A</v></c><c t="b"><v>1</v></c></row>
</sheetData><mergeCells><mergeCell ref="B3:B6"/></mergeCells></worksheet>
