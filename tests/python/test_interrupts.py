"""Ctrl-C, and the interpreter lock. No test here depends on how long anything takes."""

import logging
import os
import signal
import threading
import unittest

from package import CASE, SHORT, gridbrace


def press_ctrl_c():
    os.kill(os.getpid(), signal.SIGINT)


class OnMessage(logging.Handler):
    """Acts once, on the caller's thread, when the first round's line arrives."""

    def __init__(self, test, action):
        super().__init__()
        self.action = action
        logger = logging.getLogger("gridbrace")
        logger.setLevel(logging.INFO)
        logger.addHandler(self)
        test.addCleanup(logger.removeHandler, self)

    def emit(self, record):
        if "iteration" in record.getMessage() and self.action:
            action, self.action = self.action, None
            action()


class Interrupts(unittest.TestCase):
    def setUp(self):
        signal.signal(signal.SIGINT, signal.default_int_handler)

    def assert_next_run_is_whole(self):
        self.assertEqual(gridbrace.run(CASE, set=SHORT).stop_reason, "converged")

    def test_python_goes_on_beside_an_endless_solve_and_can_end_it(self):
        OnMessage(self, press_ctrl_c)
        with self.assertRaises(KeyboardInterrupt) as raised:
            gridbrace.run("baran33/complete", "tree", {"stop.max_iterations": 0})
        self.assertEqual(raised.exception.result.stop_reason, "interrupted")
        self.assert_next_run_is_whole()

    def test_an_endless_plugin_is_ended_and_the_schedule_kept(self):
        class Endless(gridbrace.Learner):
            def learn(self, round):
                if not round.best.feasible:
                    return self.problem.rows()
                press_ctrl_c()
                while True:
                    pass

        with self.assertRaises(gridbrace.Interrupted) as raised:
            gridbrace.run(CASE, "tree", SHORT, learner=Endless)
        self.assertTrue(gridbrace.check(CASE, raised.exception.result, set=SHORT).feasible)
        self.assert_next_run_is_whole()

    def test_a_second_press_leaves_a_plugin_that_cannot_be_ended(self):
        released = threading.Event()

        class Stubborn(gridbrace.Learner):
            def learn(self, round):
                try:
                    press_ctrl_c()
                    while True:
                        pass
                except gridbrace.Stop:
                    press_ctrl_c()
                    released.wait()
                    raise

        with self.assertRaises(KeyboardInterrupt) as raised:
            gridbrace.run(CASE, "tree", SHORT, learner=Stubborn)
        self.assertIsNone(raised.exception.result)
        released.set()
        self.assert_next_run_is_whole()

    def test_another_signals_exception_ends_the_run_too(self):
        def give_up(*_):
            raise TimeoutError

        signal.signal(signal.SIGUSR1, give_up)
        OnMessage(self, lambda: os.kill(os.getpid(), signal.SIGUSR1))
        with self.assertRaises(TimeoutError):
            gridbrace.run("baran33/complete", "tree", {"stop.max_iterations": 0})
        self.assert_next_run_is_whole()

    def test_an_endless_audit_can_be_ended(self):
        class Presser(gridbrace.Oracle):
            starts = 0

            def setup(self, problem):
                Presser.starts += 1
                if Presser.starts == 3:
                    press_ctrl_c()

            def evaluate(self, points):
                return points["grid.mw"] - 9

        schedule = gridbrace.run(CASE, set=SHORT).schedule
        with self.assertRaises(gridbrace.Interrupted):
            gridbrace.check(CASE, schedule, set=SHORT, oracle=["acpf", Presser], monte_carlo=10**6)
        self.assertLess(Presser.starts, 10**6)


if __name__ == "__main__":
    unittest.main()
