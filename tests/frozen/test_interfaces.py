"""Today's headers, commands, options and keys hold all that version 1 had."""

import json
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
V1 = ROOT / "tests/frozen/v1"
PROGRAM = Path(os.environ.get("GRIDBRACE_BUILD", ROOT / "build")) / "bin/gridbrace"


def declarations(folder):
    """The fields of each struct, and the value of each constant, in the C headers."""
    text = "".join(header.read_text() for header in sorted(folder.glob("*.h")))
    text = re.sub(r"/\*.*?\*/", "", text, flags=re.DOTALL)
    structs = {
        name: [" ".join(field.split()) for field in body.split(";")[:-1]]
        for name, body in re.findall(r"typedef struct (\w+) \{(.*?)\}", text, re.DOTALL)
    }
    constants = dict(re.findall(r"\b(GB_\w+) = (\w+)", text))
    return structs, constants | dict(re.findall(r"#define (GB_\w+) (\S+)", text))


def output(*arguments):
    return subprocess.run([PROGRAM, *arguments], capture_output=True, text=True).stdout


def key_paths(value, path=""):
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, path)}
    if isinstance(value, dict):
        return {found for key in value for found in key_paths(value[key], f"{path}.{key}")}
    return {path}


class Interfaces(unittest.TestCase):
    def test_structs_grow_only_at_the_end_and_constants_stay(self):
        old_structs, old_constants = declarations(V1 / "include/gridbrace")
        structs, constants = declarations(ROOT / "sdk/include/gridbrace")
        self.assertEqual(old_structs["gb_error"], ["char message[1024]"])
        for name, fields in old_structs.items():
            may_grow = fields[0] == "uint32_t struct_size"
            self.assertEqual(structs[name][: len(fields) if may_grow else None], fields, name)
        self.assertEqual(old_constants["GB_ABI_VERSION"], "1")
        self.assertEqual({name: constants.get(name) for name in old_constants}, old_constants)

    def test_commands_keep_their_flags_and_plugins_their_options(self):
        for line in (V1 / "names.txt").read_text().splitlines():
            command, names = line.split(": ")
            text = output(*command.split())
            if command == "plugins show highs" and not text:
                continue  # HiGHS is optional
            for name in names.split():
                self.assertRegex(text, rf"(?m)^  (\S+,)?{name}\b", command)

    def test_results_keep_their_keys_and_columns(self):
        with tempfile.TemporaryDirectory() as folder:
            output("run", V1 / "study/pipeline.yaml", "--out", f"{folder}/run")
            output("experiment", V1 / "study/experiment.yaml", "--out", f"{folder}/experiment")
            for name in ("run/result.json", "experiment/experiment.json"):
                old, new = (json.loads(Path(at, name).read_text()) for at in (V1 / "study", folder))
                for files in (old, new):
                    files.pop("inputs", None)  # its keys may be paths
                self.assertEqual(key_paths(old) - key_paths(new), set(), name)
            tables = [*(V1 / "study").glob("run/*.csv"), *(V1 / "study").glob("experiment/*.csv")]
            self.assertEqual(len(tables), 5)
            for old in tables:
                new = Path(folder, old.relative_to(V1 / "study"))
                old_names, names = (
                    set(at.read_text().split("\n")[0].split(",")) for at in (old, new)
                )
                self.assertEqual(old_names - names, set(), old.name)


if __name__ == "__main__":
    unittest.main()
