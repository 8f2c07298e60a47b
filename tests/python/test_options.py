"""A class's arguments as options in a pipeline file."""

from __future__ import annotations

import math
import os
import unittest
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from package import CASE, COMMAND, InScratch, gridbrace

MARK = object()


class Everything(gridbrace.Oracle):
    """Has an option of each type."""

    def __init__(
        self,
        count: Annotated[int, "How many."],
        flag: bool = False,
        share: float = 0.5,
        label: str = "a b",
        mode: Literal["fast", "exact"] = "fast",
        table: Path | None = None,
        weights: tuple[float, ...] = (1.0,),
        names: list[str] | None = None,
        extra: dict | None = None,
        depth: int | None = None,
        maybe: bool | None = None,
        limit: float = math.inf,
        untyped=2,
        anything=None,
        other=MARK,
    ):
        Everything.given = {name: value for name, value in locals().items() if name != "self"}

    def evaluate(self, points):
        return points["grid.mw"] - 9


@dataclass(frozen=True)
class Frozen(gridbrace.Oracle):
    max_mw: float = 9.0

    def evaluate(self, points):
        return points["grid.mw"] - self.max_mw


class Options(InScratch):
    def given(self, options):
        Path("sub").mkdir(exist_ok=True)
        Path("sub/pipeline.yaml").write_text(
            f"format: gridbrace-pipeline/1\nmilp: glpk\ncase: {CASE}\n"
            f"oracle: {{plugin: python, object: '__main__:Everything', {options}}}\n"
        )
        gridbrace.run(pipeline="sub/pipeline.yaml", set={"case.horizon.steps": 1})
        return Everything.given

    def test_defaults_are_the_classes_own(self):
        given = self.given("count: 3")
        Everything(3)
        self.assertEqual(repr(given), repr(Everything.given))

    def test_values_arrive_with_their_types(self):
        given = self.given(
            "count: 3, flag: true, share: 1, label: 7, mode: exact, table: t.csv, weights: [1, 2], "
            "names: [x, y], extra: {a: [1]}, depth: 4, maybe: false, limit: 2, untyped: 2.5, "
            "anything: word"
        )
        Everything(
            *(3, True, 1.0, "7", "exact", self.folder / "sub/t.csv", (1.0, 2.0), ["x", "y"]),
            *({"a": [1]}, 4, False, 2.0, 2.5, "word"),
        )
        self.assertEqual(repr(given), repr(Everything.given))

    def test_slips_are_refused_with_their_line(self):
        for options, message in (
            ("flag: true", 'needs the option "count"'),
            ("count: 1.5", "whole number"),
            ("count: 1, shar: 1", '"share"'),
            ("count: 1, mode: fats", '"fast"'),
            ("count: 1, depth: 2.5", "type int"),
            ("count: 1, maybe: 7", "type bool"),
        ):
            with self.subTest(options), self.assertRaises(ValueError) as raised:
                self.given(options)
            self.assertIn("pipeline.yaml:4: ", str(raised.exception))
            self.assertIn(message, str(raised.exception))

    def test_another_class_drops_the_options_that_it_lacks(self):
        self.given("count: 3")
        changes = {"oracle.object": "__main__:Frozen", "oracle.max_mw": 8, "case.horizon.steps": 1}
        result = gridbrace.run(pipeline="sub/pipeline.yaml", set=changes)
        (oracle,) = result.details["pipeline"]["oracle"]
        self.assertEqual(oracle, {"plugin": "__main__:Frozen", "max_mw": 8})

    def test_show_documents_them(self):
        said = self.succeeds(*COMMAND, "plugins", "show", f"{__file__}:Everything")
        self.assertIn("Has an option of each type.", said)
        self.assertRegex(said, r"count \(integer; required\)\s+How many\.")

    def test_an_edit_after_the_import_draws_a_warning(self):
        Path("edited.py").write_text("from __main__ import Frozen\nclass Mine(Frozen): pass\n")
        settings = {"case.horizon.steps": 1, "oracle": "edited:Mine"}
        gridbrace.run(CASE, set=settings)
        os.utime("edited.py", (0, 0))
        with self.assertLogs("gridbrace", "WARNING") as logs:
            gridbrace.run(CASE, set=settings)
        self.assertIn("edited.py has changed", logs.output[0])

    def test_a_module_that_another_hides_is_not_mistaken_for_it(self):
        Path("json.py").write_text("")
        with self.assertRaisesRegex(ValueError, "another module named json"):
            gridbrace.run(CASE, oracle="json:Mine")


if __name__ == "__main__":
    unittest.main()
