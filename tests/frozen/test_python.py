"""What was written against the Python packages of release 1.1 works today."""

import ast
import json
import shutil
import sys
import unittest

from frozen import FROZEN, V1, V1_1, InStudy


def signatures(text):
    """By name: the parameters, each as its kind and `NAME` or `NAME=DEFAULT`."""
    found = {}
    for line in text.splitlines():
        name, bracket, rest = line.partition("(")
        given = ast.parse(f"def f{bracket + rest or '()'}: pass").body[0].args
        by_position = given.posonlyargs + given.args
        defaults = [None] * (len(by_position) - len(given.defaults)) + given.defaults

        def texts(parameters, values):
            return [
                each.arg + (f"={ast.unparse(value)}" if value else "")
                for each, value in zip(parameters, values, strict=True)
            ]

        found[name] = texts(by_position, defaults), texts(given.kwonlyargs, given.kw_defaults)
        if given.kwarg:
            found[name][1].append("**")
    return found


class Package(InStudy):
    def test_names_stay_and_new_parameters_come_last_with_defaults(self):
        today = signatures(self.call(sys.executable, FROZEN / "signatures.py").stdout)
        frozen = signatures((V1_1 / "python.txt").read_text())
        self.assertEqual(frozen["gridbrace.Result.save"], (["self", "folder"], []))
        self.assertEqual(set(frozen) - set(today), set())
        for name, (old_positional, old_keywords) in frozen.items():
            positional, keywords = today[name]
            self.assertEqual(positional[: len(old_positional)], old_positional, name)
            old, new = {*old_positional, *old_keywords}, {*positional, *keywords}
            self.assertEqual(old - new, set(), name)
            self.assertEqual([each for each in new - old if each.isidentifier()], [], name)

    def test_a_script_gets_the_same_figures_and_columns(self):
        figures = json.loads(self.call(sys.executable, V1_1 / "code/script.py").stdout)
        # The engine gives what the loads need above 1 MW, but no less than 0.1 MW.
        for mw, expected in zip(figures["engine_mw"], [0.1, 0.35, 0.5, 0.2], strict=True):
            self.assertAlmostEqual(mw, expected)
        self.assertEqual([round(cost) for cost in figures["costs"]], [323] * 6)
        self.assertEqual(figures["verdicts"], ["feasible", "infeasible", "feasible", True])
        for table, columns in json.loads((V1_1 / "python_tables.json").read_text()).items():
            self.assertEqual(set(columns) - set(figures["tables"][table]), set(), table)


class Classes(InStudy):
    study = V1 / "study"

    def test_a_class_of_each_kind_runs_from_a_pipeline(self):
        shutil.copytree(V1_1 / "code", self.folder, dirs_exist_ok=True)
        done = self.call(sys.executable, "-m", "gridbrace", "run", "classes.yaml", "--json")
        result = json.loads(done.stdout)
        self.assertAlmostEqual(result["cost"], 323, delta=0.01)
        self.assertLessEqual(result["proved_gap"], 0.001)
        self.assertIn("import less", result["rules"])


if __name__ == "__main__":
    unittest.main()
