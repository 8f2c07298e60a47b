"""Today's headers, commands, options and keys hold all that earlier releases had."""

import re
import subprocess
import unittest
from pathlib import Path

from frozen import PROGRAM, ROOT, V1, V1_1, InStudy


def declarations(*folders):
    """The fields of each struct, and the value of each constant, in the C headers."""
    headers = [header for folder in folders for header in sorted(folder.glob("gridbrace/*.h"))]
    text = re.sub(r"/\*.*?\*/", "", "".join(map(Path.read_text, headers)), flags=re.DOTALL)
    structs = {
        name: [" ".join(field.split()) for field in body.split(";")[:-1]]
        for name, body in re.findall(r"typedef struct (\w+) \{(.*?)\}", text, re.DOTALL)
    }
    constants = dict(re.findall(r"\b(GB_\w+) = (\w+)", text))
    return structs, constants | dict(re.findall(r"#define (GB_\w+) (\S+)", text))


class Interfaces(InStudy):
    study = V1 / "study"

    def test_structs_grow_only_at_the_end_and_constants_stay(self):
        old_structs, old_constants = declarations(V1 / "include", V1_1 / "include")
        structs, constants = declarations(ROOT / "sdk/include")
        self.assertEqual(old_structs["gb_error"], ["char message[1024]"])
        for name, fields in old_structs.items():
            may_grow = fields[0] == "uint32_t struct_size" and not name.endswith("_extension")
            self.assertEqual(structs[name][: len(fields) if may_grow else None], fields, name)
        self.assertEqual(old_constants["GB_ABI_VERSION"], "1")
        self.assertEqual(old_constants["GB_EXTENSION_DRIVER"], '"gb.driver/1"')
        self.assertEqual({name: constants.get(name) for name in old_constants}, old_constants)

    def test_commands_keep_their_flags_and_plugins_their_options(self):
        for line in "".join((at / "names.txt").read_text() for at in (V1, V1_1)).splitlines():
            command, names = line.split(": ")
            text = subprocess.run(
                [PROGRAM, *command.split()], capture_output=True, text=True
            ).stdout
            if command == "plugins show highs" and not text:
                continue  # HiGHS is optional
            for name in names.split():
                self.assertRegex(text, rf"(?m)^ +(\S+, *)?{name}\b", command)

    def test_results_of_version_1_keep_their_keys_and_columns(self):
        self.gridbrace("run", "pipeline.yaml", "--out", "new_run")
        self.gridbrace("experiment", "experiment.yaml", "--out", "new_experiment")
        self.assert_names_stay("run", "new_run", count=4)
        self.assert_names_stay("experiment", "new_experiment", count=3)


if __name__ == "__main__":
    unittest.main()
