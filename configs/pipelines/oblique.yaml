# The tree method with splits on weighted sums of features, which the paper names as future work.
format: gridbrace-pipeline/1
extends: tree.yaml
learner: {splits: oblique}
