"""Oracles written with the Python package, in real runs."""

import csv
import json
import unittest

from rig import DEFAULT_METHOD, STEPS, Scratch, process


class Sdk(Scratch):
    def use(self, script, keys=(), **options):
        self.write("oracle.py", script)
        self.write_pipeline(process("oracle.py", **options), **dict(keys))

    def column(self, name):
        with self.output("schedule.csv").open() as table:
            return [float(row[name]) for row in csv.DictReader(table)]

    def test_a_worker_gets_individual_loads_or_else_their_summary_and_a_warning(self):
        script = """
            from gridbrace_oracle import serve

            def limits(point):
                case = point.case
                (bus,) = {load.bus for load in case.individual_loads if load.name == "kiln"}
                (group,) = (group for group in case.loads if bus in group.buses)
                summary_mw = case.buses[bus].load_mw * group.profile[point.step]
                assert abs(point.bus_load_mva(bus).real - summary_mw) < 1e-12
                sag = point.bus_load_mva(bus) - point.bus_load_mva(bus, 0.9)
                assert abs(sag - complex(0.01 * 0.19, 0.02 * 0.1)) < 1e-12
                return {"nothing": -1}

            serve(limits, knows_load_detail=KNOWS)
            """
        kiln = (
            "case.loads.kiln={bus: 5, p_mw: 0.01, q_mvar: 0.02, zip: [1, 0, 0], q_zip: [0, 1, 0]}"
        )
        for knows in (False, True):
            self.use(script.replace("KNOWS", str(knows)))
            messages = self.run_pipeline("--set", kiln, out=f"out-{knows}")
            warning = "may judge this case without the dependence on voltage of the load at bus 5"
            self.assertEqual(messages.count(warning), 0 if knows else 1, messages)

    def test_a_point_has_the_schedule_s_values_and_the_case_by_name(self):
        options = {
            "limit": 1.5,
            "tags": ["a b", 'q"', "007", "632", "true"],
            "deep": {"on": True, "n": -3},
        }
        self.use(
            """
            import json
            from gridbrace_oracle import serve

            def limits(point):
                case = point.case
                engine = case.generators["engine"]
                supply_mw = sum(point.mw(name) for name in ("engine", "battery", "roofs"))
                seen = [point.step, point.mwh("battery"), supply_mw + point.grid_mw - point.load_mw,
                        point.on("engine"), point.options, case.buses[engine.bus].id,
                        case.grid.buy_price[1], case.branches["2-5"]["to"], len(case.storages)]
                print(json.dumps(seen), file=open("seen.log", "a"))
                return {("import", "grid"): -1}

            serve(limits)
            """,
            options=options,
        )
        self.run_pipeline()
        asked = [json.loads(line) for line in self.lines("seen.log")[1 : STEPS + 1]]
        for step, (seen, level_mwh) in enumerate(
            zip(asked, self.column("battery.mwh"), strict=True)
        ):
            self.assertEqual(seen[0], step)
            self.assertAlmostEqual(seen[1], level_mwh)
            self.assertAlmostEqual(seen[2], 0)
            self.assertEqual(seen[3:], [False, options, 4, 38, 4, 1])
        self.run_pipeline(pipeline=self.rerun_pipeline())
        self.assertEqual(json.loads(self.lines("seen.log")[-1])[4], options)

    def rerun_pipeline(self):
        self.write("elsewhere/rerun.yaml", json.dumps(self.result()["pipeline"]))
        return "elsewhere/rerun.yaml"

    def test_stray_output_does_not_break_the_protocol(self):
        self.use(
            """
            import os, sys
            print("a banner before the import", flush=True)
            os.write(1, b"and half a line")
            import ctypes
            from gridbrace_oracle import serve
            print('{"at": "the top"}', flush=True)

            def limits(point):
                print('{"id": 1, "values": [1]}')
                ctypes.CDLL(None).puts(b"from C")
                assert sys.stdin.read() == ""
                return {"import": -1}

            serve(limits)
            """
        )
        messages = self.run_pipeline()
        self.assertNotIn("restart", messages)
        for line in ("a banner before the import", "and half a line", '{"id": 1', "from C"):
            self.assertIn(f"oracle.py: {line}", messages)

    def test_mistakes_are_named_and_never_pass(self):
        mistakes = [
            ("{'g': False}", 3, "must be a number"),
            ("{'g': float('nan')}", 3, "'g' is nan"),
            ("None", 3, "must return a dict"),
            ("{f'g{point.step}': -1}", 3, "these vary"),
            ("{'g': point.mw('motor')}", 3, "no column 'motor.mw', only: engine.on"),
            ("{'g': point.mwh('battery')}", 3, "add it to reads"),
            ("refuse()", 2, "process: it needs two storages"),
        ]
        for expression, status, message in mistakes:
            with self.subTest(expression):
                self.use(
                    f"""
                    from gridbrace_oracle import BadInput, serve
                    def refuse():
                        raise BadInput("it needs two storages")
                    serve(lambda point: {expression}, reads=["*.mw"])
                    """,
                    max_restarts=0,
                )
                self.assertIn(message, self.run_pipeline("--quiet", status=status))
                self.assertFalse(self.output("schedule.csv").exists())

    def test_a_refusal_after_the_set_up_is_bad_input_too(self):
        self.use(
            """
            from gridbrace_oracle import BadInput, serve
            def limits(point):
                raise BadInput("it needs two storages")
            serve(limits, constraints=["g"])
            """
        )
        messages = self.run_pipeline(status=2)
        self.assertIn("process: it needs two storages", messages)
        self.assertNotIn("restart", messages)

    def test_workers_work_at_once_on_one_thread(self):
        self.use(
            """
            import os, time
            from gridbrace_oracle import serve

            def limits(point):
                os.makedirs(f"busy/{os.getpid()}", exist_ok=True)
                while len(os.listdir("busy")) < 3:
                    time.sleep(0.01)
                return {"import": point.grid_mw - 1.2}

            serve(limits, constraints=["import"])
            """,
            DEFAULT_METHOD,
            workers=3,
            max_restarts=0,
        )
        self.run_pipeline("--threads", "1")
        self.assertAlmostEqual(max(self.column("grid.mw")), 1.2, places=4)
        self.run_pipeline("--set", "oracle.workers=1", out="alone")
        self.assertEqual(
            self.output("schedule.csv").read_text(),
            self.output("schedule.csv", "alone").read_text(),
        )

    def test_a_limit_that_couples_steps_binds(self):
        self.use(
            """
            from gridbrace_oracle import serve_schedules

            def limits(schedule):
                bought_mwh = sum(point.grid_mw for point in schedule) * schedule.case.step_hours
                return {"energy bought": bought_mwh - 21}

            serve_schedules(limits)
            """,
            DEFAULT_METHOD,
        )
        self.run_pipeline()
        bought_mwh = 2 * sum(self.column("grid.mw"))
        self.assertLessEqual(bought_mwh, 21 + 1e-5)
        self.assertGreater(bought_mwh, 20.5)


if __name__ == "__main__":
    unittest.main()
