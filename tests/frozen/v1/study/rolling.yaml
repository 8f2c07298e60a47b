format: gridbrace-pipeline/1
extends: pipeline.yaml
cache: answers
rolling: {window: 3h, stride: 2, retries: 2}
