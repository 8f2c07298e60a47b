"""Workbooks as openpyxl and pandas write them, and with the XML that other writers produce."""

import json
import subprocess
import unittest
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pandas as pd
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from series_rig import HOUR, PROGRAM, SeriesTest

NEW_YEAR = datetime(2024, 1, 1)
DATED = "steps: 3, start: 2024-01-01 00:00"
HOURS = [["time", "price"], *([NEW_YEAR + hour * HOUR, hour + 0.125] for hour in range(3))]
PRICES = [0.125, 1.125, 2.125]
RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def relations(*targets):
    items = (f'<Relationship Id="{k}" Type="{RELATION}/{k}" Target="{t}"/>' for k, t in targets)
    return f"<Relationships>{''.join(items)}</Relationships>"


def text_cell(text):
    return f'<c t="inlineStr"><is><t>{text}</t></is></c>'


def column_of(*cells):
    return "".join(f"<row>{cell}</row>" for cell in (text_cell("price"), *cells))


class Workbooks(SeriesTest):
    def saved(self, change=lambda book: None, iso_dates=False, **sheets):
        book = openpyxl.Workbook(iso_dates=iso_dates)
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        change(book)
        book.save(self.folder / "p.xlsx")
        return self.folder / "p.xlsx"

    def zipped(self, parts, name="p.xlsx"):
        with zipfile.ZipFile(self.folder / name, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as out:
            for part, text in parts.items():
                out.writestr(part, text)
        return self.folder / name

    def by_hand(self, rows, strings="", settings=""):
        """With prefixes, an absolute target and no cell references, all of which are allowed."""
        sheet = f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
        return self.zipped(
            {
                "_rels/.rels": relations(("officeDocument", "/book/main.xml")),
                "book/main.xml": '<x:workbook><x:sheets><x:sheet name="S" rel:id="worksheet"/>'
                f"</x:sheets>{settings}</x:workbook>",
                "book/_rels/main.xml.rels": relations(
                    ("worksheet", "../cells.xml"), ("sharedStrings", "/Texts.xml")
                ),
                "cells.xml": sheet.replace("<", "<x:").replace("<x:/", "</x:"),
                "texts.xml": f"<sst>{strings}</sst>",
            }
        )

    def test_dates_in_both_epochs_and_as_iso_text(self):
        self.assertEqual(self.read(self.saved(S=HOURS), DATED), PRICES)
        self.assertEqual(self.read(self.saved(iso_dates=True, S=HOURS), DATED), PRICES)
        mac = self.saved(lambda book: setattr(book, "epoch", CALENDAR_MAC_1904), S=HOURS)
        self.assertEqual(self.read(mac, DATED), PRICES)

    def test_serials_that_drift_and_formats_of_all_kinds(self):
        rows, serial = [["time", "price"]], 45292.0
        for minute in range(2000):
            rows.append([serial, minute])
            serial += 1 / 1440
        for stamps, prices in (
            ("dd/mm/yyyy\\ hh:mm", '0.0 "MWh per day"'),
            ("[$-409]m/d/yy h:mm AM/PM;@", "[Red]#,##0.00_);\\(0\\)"),
            ("mm-dd-yy", "0.00E+00"),
            ("h:mm", "0.0 \\M\\W\\h"),
        ):

            def set_formats(book, formats=(stamps, prices)):
                for row in book["S"].iter_rows(min_row=2):
                    row[0].number_format, row[1].number_format = formats

            horizon = "steps: 2000, step_minutes: 1, start: 2024-01-01 00:00"
            self.assertEqual(self.read(self.saved(set_formats, S=rows), horizon), [*range(2000)])
        self.refusal(self.saved(S=rows), DATED, naming=["cell A2", "formatted as a date"])

    def test_a_date_beside_a_time_a_duration_or_a_number(self):
        horizon = "steps: 2, start: 2024-01-01 22:00"
        for day in (date(2024, 1, 1), NEW_YEAR):
            for header, cell in (
                ("Time", time),
                ("Time", lambda hour: timedelta(hours=hour + 1)),
                ("Hour", lambda hour: hour + 1),
            ):
                rows = [["Date", header, "price"], *([day, cell(h), h] for h in range(24))]
                self.assertEqual(self.read(self.saved(S=rows), horizon), [22, 23])

    def test_pandas_merges_the_cells_of_an_index(self):
        times = pd.date_range(NEW_YEAR, periods=3, freq="h")
        index = pd.MultiIndex.from_product([["north", "south"], times], names=["zone", "time"])
        file = self.folder / "p.xlsx"
        pd.DataFrame({"price": range(6)}, index).to_excel(file, startrow=3, startcol=2)
        self.refusal(file, DATED, naming=["p.xlsx[Sheet1]:8", "where: {zone: north}"])
        self.assertEqual(self.read(file, DATED, "where: {zone: south}"), [3, 4, 5])
        pd.Series(PRICES, times, name="price").to_excel(file)
        self.assertEqual(self.read(file, DATED), PRICES)

    def test_titles_notes_gaps_and_rich_text(self):
        name = CellRichText("Pri", TextBlock(InlineFont(b=True), "ce"), " ", "\n[EUR/MWh]")
        rows = [['The "A, B" site'], [], [None, "time", name]]
        rows += [[None, *row, None, None, "a, note"] for row in HOURS[1:]]
        rows += [[], [None, "Total", "=SUM(C4:C6)"]]
        for horizon in (DATED, "steps: 3"):
            self.assertEqual(self.read(self.saved(S=rows), horizon), PRICES)
        hole = self.saved(S=[["price"], [1], [], [3], [4], [5]])
        self.refusal(hole, "steps: 3", naming=["p.xlsx[S]:3", "no value"])

    def test_a_number_keeps_its_point_among_texts_with_commas(self):
        file = self.saved(S=[["price"], [1.234], ["2,5"], ["1.234"]])
        self.assertEqual(self.read(file, "steps: 3"), [1.234, 2.5, 1234])
        unclear = self.saved(S=[["price"], [1.5], ["1.234"]])
        self.refusal(unclear, "steps: 2", naming=["cell A3", "decimal: comma"])
        self.assertEqual(self.read(unclear, "steps: 2", "decimal: comma"), [1.5, 1234])

    def test_shared_strings_and_saved_results(self):
        strings = (
            "<si><t>x</t></si><si><r><t>pri</t></r><r><t>ce_x000D_</t></r><rPh><t>p</t></rPh></si>"
        )
        rows = (
            '<row r="2"><c r="AB2" t="s"><v>1</v></c></row>'
            '<row><c r="AB3"><f>1-1</f><v>0</v></c></row>'
            '<row><c r="AA4"/><c t="str"><f>"2"</f><v>2</v></c></row>'
            '<row><c r="AB5"><f t="shared" si="0"/><v>1.5E-3</v></c></row>'
        )
        self.assertEqual(self.read(self.by_hand(rows, strings), "steps: 3"), [0, 2, 0.0015])
        uncalculated = self.by_hand(rows, strings, '<calcPr fullCalcOnLoad="1"/>')
        self.refusal(uncalculated, "steps: 3", naming=["cell AB3", "formula"])

    def test_faulty_cells_are_named_if_the_horizon_needs_them(self):
        for cell, fault in (("=1+1", "formula"), ("#N/A", "#N/A"), (True, "TRUE"), (None, "empty")):
            file = self.saved(Prices=[*HOURS[:3], [HOURS[3][0], cell]])
            self.refusal(file, DATED, naming=["p.xlsx[Prices]:4", "cell B4", fault])
            self.assertEqual(self.read(file, "steps: 2"), PRICES[:2])
        filled = self.saved(S=[*HOURS[:2], ["=A2+1/24", 2], ["=A3+1/24", 3]])
        self.refusal(filled, DATED, naming=["cell A3", "formula", "recalculate"])

    def test_the_sheet_is_the_one_with_the_column_or_else_must_be_named(self):
        notes = [["price", "what a MWh costs"], ["time", "when"]]
        other = [["time", "price"], *([row[0], 7] for row in HOURS[1:])]
        self.assertEqual(self.read(self.saved(Empty=[], Notes=notes, A=HOURS), DATED), PRICES)
        file = self.saved(A=HOURS, **{"2024": other})
        self.refusal(file, DATED, naming=['"A", "2024"', "sheet: A"])
        self.assertEqual(self.read(file, DATED, "sheet: A"), PRICES)
        self.assertEqual(self.read(file, DATED, "sheet: 2024"), [7, 7, 7])
        self.refusal(file, DATED, "sheet: B", ['no sheet "B"', '"A", "2024"'])
        self.refusal(file, DATED, "column: prise", ['no column "prise"', '"sheet"'])
        self.refusal(file, DATED, "column: prise, sheet: a", ['Did you mean "price"'])
        hidden = self.saved(
            lambda b: setattr(b["Old"], "sheet_state", "hidden"), A=HOURS, Old=other
        )
        self.assertEqual(self.read(hidden, DATED), PRICES)
        self.assertEqual(self.read(hidden, DATED, "sheet: Old"), [7, 7, 7])
        self.refusal("price\n1\n", "steps: 1", "sheet: A", ["has no sheets"])

    def test_other_formats_and_damage_are_refused(self):
        def refused(file, part):
            self.refusal(file, "steps: 1", naming=[file.name, part])

        old = self.folder / "p.xls"
        old.write_bytes(bytes.fromhex("D0CF11E0A1B11AE1") + bytes(600))
        refused(old, "Save it as .xlsx")
        old.write_text("<html><table><tr><td>price</td></tr></table></html>")
        refused(old, "HTML")
        refused(self.zipped({"content.xml": "", "META-INF/manifest.xml": ""}, "p.ods"), "(.ods)")
        refused(self.zipped({"_rels/.rels": relations(("officeDocument", "b.bin"))}), "(.xlsb)")
        refused(self.zipped({"p.csv": "price\n1\n"}, "p.zip"), "Unpack it")
        refused(self.by_hand("<row>"), "well-formed")
        refused(self.by_hand(column_of('<c t="s"><v>5</v></c>')), "text that is missing")
        refused(self.by_hand(column_of('<c r="ZZZ2"><v>5</v></c>')), "out of place")
        refused(self.by_hand('<row r="2000000"/>'), "out of order")
        refused(self.by_hand(""), "the sheet is empty")
        cut = self.saved(S=HOURS)
        cut.write_bytes(cut.read_bytes()[:-100])
        refused(cut, "damaged")

    def test_what_unpacks_beyond_the_limits_is_refused(self):
        large = self.zipped({"_rels/.rels": b" " * ((128 << 20) + 1)})
        self.refusal(large, "steps: 1", naming=["128 MiB once it is unpacked"])
        strings = f"<si><t>{'a' * (1 << 20)}</t></si>"
        copies = self.by_hand(column_of('<c t="s"><v>0</v></c>' * 300), strings)
        self.refusal(copies, "steps: 1", naming=["256 MiB of text"])

    def test_a_result_records_the_workbooks_hash(self):
        hashes = set()
        for price in (1, 2):
            case = self.case(self.saved(S=[["price"], [price]]), "steps: 1", "")
            out = self.folder / f"out{price}"
            command = [PROGRAM, "run", "economic", "--case", case, "--out", out, "--threads", "1"]
            subprocess.run(command, check=True, capture_output=True)
            inputs = json.loads((out / "result.json").read_text())["inputs"]
            hashes |= {item["xxh128"] for item in inputs if item["path"].endswith("p.xlsx")}
        self.assertEqual(len(hashes), 2)


if __name__ == "__main__":
    unittest.main()
