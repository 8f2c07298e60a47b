<worksheet><sheetData><row r="9"><c r="XFE9" t="s"><v>7</v></c></row><row r="2"/></sheetData></worksheet>
