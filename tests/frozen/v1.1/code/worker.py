"""Limits the import to 1 MW, through the protocol alone. It saves its set-up as setup.json."""

import json
import sys
from pathlib import Path

setup = json.loads(input())
Path("setup.json").write_text(json.dumps(setup))
column = setup["columns"].index("grid.mw")
description = {
    "protocol": "gridbrace-oracle/1",
    "takes": "steps",
    "constraints": [{"kind": "import"}],
    "knows_load_detail": True,
    "knows_additions": ["injections", "cyclic_levels"],
}
print(json.dumps(description), flush=True)
for request in map(json.loads, sys.stdin):
    print(json.dumps({"id": request["id"], "values": [request["point"][column] - 1]}), flush=True)
