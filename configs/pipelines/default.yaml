# The method to use unless you are comparing methods: cuts that bind only under the commitment they
# were sampled at, with commitments made on demand.
format: gridbrace-pipeline/1
case: ../cases/baran33/complete.yaml
seed: 1
milp: {plugin: glpk}
oracle: {plugin: acpf}
learner: {plugin: commitment_cuts}
sampler: {plugin: commitment_search}
search: {strategy: neighbourhoods}
