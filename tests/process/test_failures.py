"""Workers that fail, and processes that must not outlive the run."""

import os
import signal
import time
import unittest
from pathlib import Path

from rig import HERE, Scratch, process

ALWAYS = 99


class Failures(Scratch):
    def use(self, mode, bad_starts=ALWAYS, milp="glpk", **options):
        for log in self.folder.glob("*.log"):
            log.unlink()
        oracle = process(str(HERE / "wayward.py"), mode, bad_starts, **options)
        self.write_pipeline(oracle, milp=milp)

    def survivors(self):
        processes = self.lines("starts.log") + self.lines("descendants.log")
        return [number for number in processes if Path("/proc", number).exists()]

    def test_a_failing_worker_is_restarted_a_few_times_and_never_passes(self):
        causes = {
            "crash": "died of signal 9",
            "exit": "exited with status 0 before it replied",
            "flood": "more than 16 MiB",
            "text": "not a JSON object",
            "nan": "not a JSON object of finite numbers",
            "count": "gave 2 values for 1 constraints",
            "id": "did not repeat",
            "twice": "several lines",
            "error": "reported an error: diverged",
        }
        for mode, cause in causes.items():
            with self.subTest(mode):
                self.use(mode, max_restarts=2)
                last_message = self.run_pipeline("--quiet", status=3).split("\nerror: ")[-1]
                self.assertIn(cause, last_message)
                self.assertIn("on step 3", last_message)
                self.assertIn("the licence has expired", last_message)
                self.assertEqual(len(self.lines("starts.log")), 3)
                self.assertFalse(self.output("schedule.csv").exists())

    def test_silence_ends_at_the_timeout(self):
        for mode in ("hang", "flood_errors"):
            with self.subTest(mode):
                self.use(mode, max_restarts=0, timeout_seconds=0.5, start_timeout_seconds=60)
                messages = self.run_pipeline(status=3)
                self.assertIn("no reply within 0.5 s", messages)
                self.assertLess(len(messages), 200_000)
                self.assertEqual(self.survivors(), [])

    def test_a_worker_that_closes_its_input_does_not_kill_the_host(self):
        self.use("deaf", timeout_seconds=0.5, options={"ballast": "x" * 200_000})
        self.assertIn("starting, gave no reply", self.run_pipeline(status=3))

    def test_the_run_goes_on_after_a_restart(self):
        self.use("nan", bad_starts=2)
        self.assertIn("restart 2 of 3", self.run_pipeline())
        self.assertEqual(self.result()["status"], "feasible")
        self.assertTrue(self.lines("farewells.log"))

    def test_a_restarted_worker_must_be_the_same_oracle(self):
        self.use("fickle", bad_starts=1)
        self.assertIn("described other constraints", self.run_pipeline(status=3))

    def test_a_command_that_cannot_run_is_bad_input(self):
        self.write("plain.py", "")
        self.write("no_header", "echo > ran.log")
        (self.folder / "no_header").chmod(0o755)
        remedies = [
            ([], "names no program"),
            (["python3 plain.py"], "No shell splits"),
            (["./plain.py"], "not executable"),
            (["no_header"], "write ./no_header"),
            (["./no_header"], "check its #! line"),
        ]
        for command, remedy in remedies:
            with self.subTest(command):
                self.write_pipeline({"plugin": "process", "command": command})
                self.assertIn(remedy, self.run_pipeline(status=2))
        self.assertFalse((self.folder / "ran.log").exists())

    def test_nothing_outlives_a_run_or_a_worker(self):
        self.use("family_exits", bad_starts=1)
        self.run_pipeline()
        self.assertGreaterEqual(len(self.lines("descendants.log")), 6)
        self.assertEqual(self.survivors(), [])

    def test_nothing_outlives_ctrl_c(self):
        self.use("family_hangs", timeout_seconds=600)
        run = self.start()
        self.wait_until(lambda: self.lines("hanging.log"))
        time.sleep(0.3)  # long enough to count as slow, so that no audit follows
        os.killpg(run.pid, signal.SIGINT)
        self.finish(run, 130)
        self.assertEqual(self.result()["stop_reason"], "interrupted")
        self.assertEqual(self.survivors(), [])

    def test_one_ctrl_c_ends_a_run_whose_workers_are_starting(self):
        for arguments in ([], ["--set", "rolling.window=4"]):
            with self.subTest(arguments):
                self.use("deaf", workers=2, timeout_seconds=600)
                run = self.start(*arguments)
                self.wait_until(lambda: len(self.lines("starts.log")) == 2)
                os.killpg(run.pid, signal.SIGINT)
                self.assertNotIn("warning", self.finish(run, 130))
                result = self.result()
                self.assertEqual(result["status"], "not_found")
                self.assertEqual(result["stop_reason"], "interrupted")
                self.assertEqual(len(self.lines("starts.log")), 2)
                self.assertEqual(self.survivors(), [])

    def test_one_ctrl_c_ends_the_start_of_the_report_s_worker(self):
        self.use("deaf_later", bad_starts=1, timeout_seconds=600)
        run = self.start()
        self.wait_until(lambda: len(self.lines("starts.log")) == 2 or run.poll() is not None)
        run.send_signal(signal.SIGINT)
        self.finish(run, 0)
        self.assertEqual(self.result()["status"], "feasible")
        self.assertEqual(self.survivors(), [])

    def test_nothing_outlives_a_killed_host(self):
        for kill, milp in ((os.kill, "cbc"), (os.killpg, "glpk")):
            with self.subTest(milp):
                self.use("family_hangs", workers=2, milp=milp, timeout_seconds=600)
                run = self.start()
                self.wait_until(lambda: self.lines("hanging.log"))
                self.wait_until(lambda: len(self.lines("descendants.log")) == 6)
                self.assertEqual(len(self.survivors()), 8)
                kill(run.pid, signal.SIGKILL)
                self.finish(run, -signal.SIGKILL)
                self.wait_until(lambda: not self.survivors())


if __name__ == "__main__":
    unittest.main()
