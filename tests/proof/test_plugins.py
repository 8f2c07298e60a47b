"""Other people's oracles in a proof, and `plugins test` on their relaxations."""

import unittest

from proving import DISC, IDLE_COST, LINEAR_OPTIMUM, OPTIMUM, PLAIN_DISC, WithDisc, disc

MALFORMED = {
    "nan": "without finite values",
    "infinite": "without a finite right-hand side",
    "nan_obstacle": "without finite values",
    "no_array": "without finite values",
    "failure": "the tangent is lost",
}


class InProofs(WithDisc):
    def test_the_cuts_of_several_oracles_work_together(self):
        # The line lets 2 MVA through at most, so the generators must give over 1 MW, at a loss.
        dear = ["--set", "case.grid.buy_price=5", "--set", "case.branch_ratings_mva={1-2: 2}"]
        self.write_schedule("some.csv", 0.7, 0.7)
        bounds = []
        for oracles in (["acpf"], [disc()], ["acpf", disc()]):
            self.use_oracles(*oracles)
            proof = self.prove("some.csv", *dear)
            self.assertEqual(proof["stop_reason"], "gap")
            bounds.append(proof["lower_bound"])
        self.assertGreater(bounds[2], 1.01 * max(bounds[:2]))

    def test_an_oracle_without_the_extension_is_left_out_and_named(self):
        self.use_oracles("acpf", disc(PLAIN_DISC))
        proof = self.prove("idle.csv")
        self.assertEqual(proof["stop_reason"], "stalled")
        self.assertAlmostEqual(proof["lower_bound"], LINEAR_OPTIMUM, delta=0.1)
        self.assertIn("disc", " ".join(proof["caveats"]))
        if proof["cheaper"]:
            self.assertGreater(self.cost_if_feasible(proof["cheaper"]["file"]), OPTIMUM - 1e-3)

    def test_an_oracle_that_gives_no_cut_ends_the_proof_with_its_caveat(self):
        self.use_oracles(disc(fault="mute"))
        proof = self.prove("idle.csv")
        self.assertEqual(proof["stop_reason"], "stalled")
        self.assertAlmostEqual(proof["lower_bound"], LINEAR_OPTIMUM, delta=0.1)
        self.assertIn("The disc says nothing.", proof["caveats"])

    def test_a_malformed_answer_is_a_failure_and_gives_no_bound(self):
        for fault in MALFORMED:
            with self.subTest(fault):
                self.use_oracles(disc(fault=fault))
                proof = self.prove("idle.csv", status=3)
                self.assertEqual(proof["stop_reason"], "plugin_failure")
                self.assertIsNone(proof["lower_bound"])
                self.assertIn("disc", proof["failure"])

    def test_a_cut_that_the_given_schedule_refutes_proves_nothing(self):
        self.use_oracles(disc(fault="denial"))
        self.assertIsNone(self.prove("idle.csv", status=3)["lower_bound"])

    def test_what_a_plugin_prints_stays_out_of_the_json(self):
        self.use_oracles(disc(fault="chatter"))
        self.assert_meets_optimum(self.prove("idle.csv")["lower_bound"])
        self.assertEqual(self.cost_if_feasible("idle.csv"), IDLE_COST)


class InPluginsTest(WithDisc):
    def verdict(self, fault="none", plugin=DISC, status=0):
        words = ["plugins", "test", plugin, "--case", "case.yaml", "--set", f"fault={fault}"]
        lines = self.call(*words, status=status).stdout
        self.assertEqual(lines.count("FAIL "), 1 if status else 0, lines)
        return lines[lines.index(" relaxation ") - len("FAIL ") :]

    def test_sound_cuts_pass_and_no_cuts_are_no_evidence(self):
        self.assertRegex(self.verdict(), r"^ok +relaxation +\d+ cuts keep every accepted point")
        self.assertRegex(self.verdict("mute"), "^skip +relaxation +it gave no cut")
        self.assertRegex(self.verdict(plugin=PLAIN_DISC), "^skip +relaxation +none offered")

    def test_each_fault_is_named(self):
        wrong = dict.fromkeys(("shallow", "denial"), "excludes a point that the oracle accepts")
        others = {"null_caveats": "caveats gives no text", "crash": "in separate"}
        for fault, words in (MALFORMED | wrong | others).items():
            with self.subTest(fault):
                self.assertIn(words, self.verdict(fault, status=3))

    def test_a_table_without_its_function_is_refused(self):
        done = self.call("plugins", "test", DISC, status=3, DISC_IS_HOLLOW="1")
        self.assertIn("gb.relaxation/1 lacks a function", done.stdout)


if __name__ == "__main__":
    unittest.main()
