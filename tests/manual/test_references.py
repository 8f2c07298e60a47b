"""The links, flags and files that the manual names exist."""

import ast
import re
import runpy
import subprocess
import unittest

from pages import BLOCK, BUILD, PAGES, ROOT


def prose(page):
    return BLOCK.sub("", page.read_text())


def anchors(page):
    titles = re.findall(r"(?m)^#+ (.*)$", prose(page))
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def help_texts(*command):
    """Of a command and of all below it."""
    text = subprocess.check_output([BUILD / "bin/gridbrace", *command, "--help"], text=True)
    below = re.findall(r"(?m)^  (\w+)", text.partition("Subcommands:")[2])
    return text + "".join(help_texts(*command, name) for name in below)


def flags_in(text):
    return set(re.findall(r"(?<![\w-])--[a-z][a-z-]+", text))


class References(unittest.TestCase):
    def test_links_lead_somewhere(self):
        for page in PAGES:
            for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
                with self.subTest(page=page.name, link=f"{path}#{anchor}"):
                    target = page.parent / path if path else page
                    self.assertTrue(target.exists())
                    self.assertTrue(not anchor or anchor in anchors(target))

    def test_the_readme_lists_every_page(self):
        readme = (ROOT / "README.md").read_text()
        for page in (ROOT / "docs").rglob("*.md"):
            self.assertIn(f"({page.relative_to(ROOT)})", readme)

    def test_the_python_reference_lists_every_public_name(self):
        package = ROOT / "sdk/bindings/gridbrace"
        public = {*runpy.run_path(package / "__init__.py")["__all__"]}
        [exported] = re.findall(r"__all__ = (.*)", (package / "sklearn/__init__.py").read_text())
        public |= {f"sklearn.{name}" for name in ast.literal_eval(exported)}
        page = (ROOT / "docs/python-reference.md").read_text()
        self.assertCountEqual(re.findall(r"(?m)^::: gridbrace\.(.*)", page), public)

    def test_formulas_hold_nothing_that_github_takes_for_markdown(self):
        texts = (re.sub(r"`[^`]*`", "", prose(page)) for page in PAGES)
        formulas = [formula for text in texts for formula in re.findall(r"\$+([^$]+)\$+", text)]
        self.assertGreater(len(formulas), 100)
        for formula in formulas:
            self.assertNotRegex(formula, r"\W_|\\\W|[*<>|\n]")

    def test_named_files_exist(self):
        for page in PAGES:
            for path in re.findall(
                r"`((?:framework|plugins|sdk|tests|configs)/[\w./-]+)`", prose(page)
            ):
                with self.subTest(page=page.name, path=path):
                    self.assertTrue((ROOT / path).exists())

    def test_the_manual_and_the_program_know_the_same_flags(self):
        offered = flags_in(help_texts())
        self.assertIn("--monte-carlo", offered)
        self.assertEqual(offered - flags_in("".join(page.read_text() for page in PAGES)), set())
        self.assertEqual(flags_in(prose(ROOT / "docs/commands.md")) - offered, set())


if __name__ == "__main__":
    unittest.main()
