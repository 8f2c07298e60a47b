<worksheet><sheetData><row><c t="s"><v>1</v></c></row><row><c><f>1+1</f></c></row></sheetData></worksheet>
