"""Limits the import to 1 MW, through the protocol alone."""

import json
import sys

column = json.loads(input())["columns"].index("grid.mw")
description = {"protocol": "gridbrace-oracle/1", "takes": "steps", "reads": ["grid.mw"]}
print(json.dumps(description | {"constraints": [{"kind": "import"}]}), flush=True)
for request in map(json.loads, sys.stdin):
    print(json.dumps({"id": request["id"], "values": [request["point"][column] - 1]}), flush=True)
