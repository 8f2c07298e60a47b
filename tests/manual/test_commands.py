"""Runs the manual's commands, each page in a stand-in for the checkout.

A block that follows "... as `NAME`:" is written to that file, and each `sh` block is run. A line
must succeed, unless its comment says "exit status 1". Long runs are cut short; with --full only the
paper's study is.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from pages import BLOCK, BUILD, PAGES, ROOT, expecting_status

FULL = "--full" in sys.argv
# Other tests follow these pages, and check their results.
FOLLOWED_ELSEWHERE = re.compile(r"/tutorials/|/(external-oracles|library|python-plugins)\.md$")
SHORT_STUDY = f"""extends: '{ROOT}/configs/experiments/paper.yaml'
repeats: 1
sweep: {{case.horizon.steps: [3], case.generators.DG3.min_output_mw: [0]}}
"""
SHORTCUTS = {
    r"(gridbrace run (tree|sensitivity|economic))\b(?!.*--case)": r"\1 --case baran33/simplified",
    r"(gridbrace run (tree|sensitivity|economic))\b": r"\1 --set case.horizon.steps=4",
    r"(gridbrace run rolling)\b": r"\1 --set case.horizon.steps=50",
    r"(pypsa_peer.py \S+ 1) \d+": r"\1 1",
}
# Running ./dev from a test would never end, so this only asks whether it knows the command.
DEV = f"""#!/bin/sh
case $1 in
  bench) [ -z "$2" ] || [ -f '{ROOT}'/tests/bench/bench_"$2".py ] ;;
  *) '{ROOT}'/dev --help | grep -q "^  $1 " ;;
esac
"""
ENVIRONMENT = os.environ | {
    "PATH": f"{BUILD}/bin:{os.environ['PATH']}",
    "PYTHONDONTWRITEBYTECODE": "1",
    # Open MPI as any user, on any number of cores, and through shared memory.
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_osc": "sm",
}
# Version 4 can also keep its launcher to the loopback interface, with options that 5 refuses.
if "(Open MPI) 4." in subprocess.getoutput("mpirun --version"):
    ENVIRONMENT |= {
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "OMPI_MCA_plm": "isolated",
        "OMPI_MCA_oob_tcp_if_include": "lo",
    }
else:
    ENVIRONMENT |= {
        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
        "PRTE_MCA_plm_ssh_agent": "false",
    }


def lay_out_checkout(folder):
    for name in ("configs", "sdk", "tests", ".venv"):
        (folder / name).symlink_to(ROOT / name)
    (folder / "build").symlink_to(BUILD)
    shutil.copytree(ROOT / "docs", folder / "docs")
    (folder / "dev").write_text(DEV)
    (folder / "dev").chmod(0o755)
    # A file of the user's own comes before a shipped one of that name.
    (folder / "paper").write_text(SHORT_STUDY)


def export_feeder(path):
    import pandapower.networks  # takes seconds, so only for the page that needs it

    pandapower.to_json(pandapower.networks.simple_mv_open_ring_net(), str(path))


def script_of(block):
    for pattern, shorter in {} if FULL else SHORTCUTS.items():
        block = re.sub(pattern, shorter, block)
    return expecting_status(block)


class Commands(unittest.TestCase):
    def follow(self, page, folder):
        """Returns the number of blocks run."""
        lay_out_checkout(folder)
        if "gridbrace init feeder.json" in page.read_text():
            export_feeder(folder / "feeder.json")
        scripts = []
        for name, language, text in BLOCK.findall(page.read_text()):
            if name:
                (folder / name).write_text(text)
            elif language == "sh":
                scripts.append(script_of(text))
        done = subprocess.run(
            ["bash", "-exc", "".join(scripts)],
            cwd=folder,
            env=ENVIRONMENT,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )
        self.assertEqual(done.returncode, 0, done.stderr[-3000:])
        return len(scripts)

    def test_every_command_runs(self):
        blocks = 0
        for page in PAGES:
            if not FOLLOWED_ELSEWHERE.search(str(page)):
                with self.subTest(page.name), tempfile.TemporaryDirectory() as folder:
                    blocks += self.follow(page, Path(folder))
        self.assertGreater(blocks, 8)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
