"""The cache of answers on disk, in real runs."""

import shutil
import signal
import unittest

from rig import BUILD, DEFAULT_METHOD, STEPS, Scratch, process

ORACLE = """
    import os, time
    from gridbrace_oracle import serve
    import helper

    early = float(open("early.txt").read())

    def limits(point):
        with open("calls.log", "a") as log:
            print(point.step, file=log)
        while os.path.exists(f"stall at {point.step}"):
            time.sleep(0.05)
        assert not os.path.exists(f"fail at {point.step}")
        late = float(open("late.txt").read())
        return {"import": point.grid_mw - early - late - helper.MARGIN}

    serve(limits, constraints=["import"], version=os.readlink("version"))
    """


class Cache(Scratch):
    def setUp(self):
        super().setUp()
        self.write("oracle.py", ORACLE)
        self.write("helper.py", "MARGIN = 0")
        for name in ("early.txt", "late.txt", "word.txt", "option.txt", "folder/listed.txt"):
            self.write(name, "1")
        (self.folder / "version").symlink_to("1")
        self.oracle = process(
            "oracle.py", "--data=word.txt", options={"data": "option.txt"}, files=["folder"]
        )
        self.write_pipeline(self.oracle, cache="answers")

    def paid(self, *arguments, **where):
        """The steps that reached the oracle, apart from those of the final audit."""
        self.run_pipeline(*arguments, **where)
        return self.result(where.get("out", "out"))["samples"]["step_evaluations"] - STEPS

    def test_a_repeated_run_pays_only_for_its_audit_and_ends_the_same(self):
        self.write("late.txt", "0.2")
        voltage = "case.limits.voltage_pu=[0.98, 1.05]"
        for oracle, settings in ((self.oracle, []), ("acpf", ["--set", voltage])):
            with self.subTest(oracle):
                self.write_pipeline(oracle, cache="answers", **DEFAULT_METHOD)
                without = self.paid(*settings, "--set", "cache=null", out="without")
                self.assertGreater(without, STEPS)
                self.assertEqual(self.paid(*settings, out="first"), without)
                self.assertEqual(self.paid(*settings, out="second"), 0)
                schedules = {
                    self.output("schedule.csv", out).read_text()
                    for out in ("without", "first", "second")
                }
                self.assertEqual(len(schedules), 1)

    def test_any_change_of_an_input_outdates_the_answers(self):
        self.assertEqual(self.paid(), STEPS)
        self.assertEqual(self.paid("--set", "oracle.workers=2", "--seed", "5"), 0)
        edits = {"oracle.py": ORACLE + "# edited", "helper.py": "MARGIN = 0.5"}
        edits |= dict.fromkeys(["early.txt", "late.txt", "word.txt", "option.txt"], "2")
        for name, text in (edits | {"folder/new.txt": ""}).items():
            with self.subTest(name):
                self.write(name, text)
                self.assertEqual(self.paid(), STEPS)
        self.assertEqual(self.paid(), 0)
        self.assertEqual(self.paid("--set", "oracle.options.more=1"), STEPS)
        self.assertEqual(self.paid("--set", "case.generators.engine.bus=3"), STEPS)
        (self.folder / "version").unlink()
        (self.folder / "version").symlink_to("2")
        self.assertEqual(self.paid(), STEPS)

    def test_a_library_and_the_files_of_its_options_are_part_of_the_key(self):
        library = self.folder / "trivial.so"
        shutil.copy(BUILD / "tests/plugins/trivial.so", library)
        oracle = {"plugin": "./trivial.so", "limit_mw": 3, "data": "early.txt"}
        self.write_pipeline(oracle, cache="answers")
        self.assertEqual([self.paid(), self.paid()], [STEPS, 0])
        self.write("early.txt", "2")
        self.assertEqual(self.paid(), STEPS)
        library.write_bytes(library.read_bytes() + b"rebuilt")
        self.assertEqual(self.paid(), STEPS)

    def start_and_stall(self, step):
        self.write(f"stall at {step}", "")
        run = self.start()
        self.wait_until(lambda: str(step) in self.lines("calls.log"))
        return run

    def test_a_killed_run_loses_no_finished_answer(self):
        run = self.start_and_stall(7)
        run.kill()
        self.finish(run, -signal.SIGKILL)
        (self.folder / "stall at 7").unlink()
        self.assertEqual(self.paid(), STEPS - 7)

    def test_an_edit_during_the_run_stores_nothing_under_the_old_content(self):
        run = self.start_and_stall(7)
        self.write("late.txt", "5")
        (self.folder / "stall at 7").unlink()
        self.assertIn("late.txt changed during the run", self.finish(run, 0))
        self.write("late.txt", "1")
        self.assertEqual(self.paid(), STEPS - 7)

    def test_a_failure_is_not_stored_and_the_audit_is_fresh(self):
        self.write("fail at 4", "")
        self.run_pipeline("--set", "oracle.max_restarts=0", status=3)
        (self.folder / "fail at 4").unlink()
        self.assertEqual(self.paid(), STEPS - 4)
        shutil.rmtree(self.output(""))
        self.write("fail at 4", "")
        self.run_pipeline("--set", "oracle.max_restarts=0", status=3)
        self.assertFalse(self.output("schedule.csv").exists())

    def test_runs_at_once_share_a_folder(self):
        for run in [self.start(out=f"out{number}") for number in range(3)]:
            self.finish(run, 0)
        self.assertEqual(self.paid(), 0)

    def test_a_cache_that_cannot_be_written_only_warns(self):
        self.assertIn("takes no more answers", self.run_pipeline("--set", "cache=/dev/null/cache"))
        self.assertIn("must name a folder", self.run_pipeline("--set", "cache=true", status=2))


if __name__ == "__main__":
    unittest.main()
