"""What a report says, read from its HTML without a browser."""

import html
import re


def number(text):
    return float(text.replace("−", "-").split()[0].rstrip("%"))


def plain(markup):
    return html.unescape(re.sub(r"<[^>]*>", "", markup)).strip()


class Report:
    def __init__(self, out):
        self.markup = re.sub(r"<svg.*?</svg>", "", (out / "report.html").read_text(), flags=re.S)
        self.text = plain(self.markup)
        self.facts = {
            plain(label): plain(value)
            for label, value in re.findall(r"<dt>(.*?)</dt><dd>(.*?)</dd>", self.markup)
        }
        self.commands = [plain(one) for one in re.findall(r'"command">(.*?)</pre>', self.markup)]

    def tables(self, first_head):
        """The rows, by their heads, of each table whose first column has this head."""
        found = []
        for table in re.findall(r"<table.*?</table>", self.markup, re.S):
            heads, *rows = (
                [plain(cell) for cell in re.split(r"<t[dh](?: [^>]*)?>", row)[1:]]
                for row in re.findall(r"<tr>(.*?)</tr>", table, re.S)
            )
            if heads[0] == first_head:
                found.append([dict(zip(heads, row, strict=True)) for row in rows])
        return found

    def outages(self):
        rows = [row for table in self.tables("Outage") for row in table if "Result" in row]
        return {row["Outage"].removesuffix(" nothing is lost"): row for row in rows}
