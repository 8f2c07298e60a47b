"""Follows the manual's pages on Python: their files are saved, and their code and commands run."""

import sys
import unittest
from pathlib import Path

from package import COMMAND, ROOT, InScratch

sys.path.append(str(ROOT / "tests/manual"))
import tutorial  # noqa: E402
from pages import BLOCK  # noqa: E402


class Manual(InScratch):
    def follow(self, page):
        code, commands = "", f'gridbrace() {{ {" ".join(COMMAND)} "$@"; }}\n'
        for name, language, text in BLOCK.findall((ROOT / page).read_text()):
            if name:
                Path(name).write_text(text)
            elif language == "python":
                code += text
            elif language == "sh" and page != "README.md":
                commands += text
        self.assertTrue(code)
        self.succeeds(sys.executable, "-c", f"{code}\nassert result.feasible")
        self.succeeds("bash", "-ec", commands)

    def test_the_readme(self):
        self.follow("README.md")

    def test_the_first_tutorial(self):
        make_folder = tutorial.read_steps({"sh"})[0]
        steps = [make_folder, *tutorial.read_steps({"python"})]
        tutorial.follow(steps, self.folder)
        self.assertEqual(tutorial.check_quotes(self, steps), 1)

    def test_the_package(self):
        self.follow("docs/python.md")

    def test_plugins(self):
        self.follow("docs/python-plugins.md")
        self.assertLessEqual(len(Path("boosted.py").read_text().splitlines()), 25)


if __name__ == "__main__":
    unittest.main()
