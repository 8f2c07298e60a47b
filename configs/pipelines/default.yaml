format: gridbrace-pipeline/1
extends: tree.yaml
