"""The links, flags and files that the manual names exist."""

import re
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
