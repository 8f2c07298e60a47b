# The benchmark library; see docs/library.md. prepare.py writes the copy in which this can be run.
format: gridbrace-experiment/1
name: library
pipelines: [default]
cases:
  - {case: baran33/simplified, best_schedule: best/simplified.csv, lower_bound: 2681.53}
  - {case: baran33/operational, best_schedule: best/operational.csv, lower_bound: 2830.64}
  - {case: baran33/complete, best_schedule: best/complete.csv, lower_bound: 2771.93}
  - {case: cases/feeder69.yaml, best_schedule: best/feeder69.csv, lower_bound: 2585.84}
  - {case: cases/feeder141.yaml, best_schedule: best/feeder141.csv, lower_bound: 13704.71}
  - {case: cases/battery-1.yaml, best_schedule: best/battery-1.csv, lower_bound: 1718.24}
  - {case: cases/battery-2.yaml, best_schedule: best/battery-2.csv, lower_bound: -1030.06}
  - {case: cases/offgrid-1.yaml, best_schedule: best/offgrid-1.csv, lower_bound: 2872.22}
  - {case: cases/offgrid-2.yaml, best_schedule: best/offgrid-2.csv, lower_bound: 1437.11}
  - {case: cases/plain-1.yaml, best_schedule: best/plain-1.csv, lower_bound: 4050.65}
  - {case: cases/plain-2.yaml, best_schedule: best/plain-2.csv, lower_bound: 4006.93}
  - {case: cases/quarter-1.yaml, best_schedule: best/quarter-1.csv, lower_bound: 750.18}
  - {case: cases/quarter-2.yaml, best_schedule: best/quarter-2.csv, lower_bound: 7364.82}
  - {case: cases/shedding-1.yaml, best_schedule: best/shedding-1.csv, lower_bound: 11388.56}
  - {case: cases/shedding-2.yaml, best_schedule: best/shedding-2.csv, lower_bound: 11372.39}
  - {case: cases/simbench_lv-1.yaml, best_schedule: best/simbench_lv-1.csv, lower_bound: 16.69}
  - {case: cases/simbench_lv-2.yaml, best_schedule: best/simbench_lv-2.csv, lower_bound: -70.32}
  - {case: cases/simbench_mv-1.yaml, best_schedule: best/simbench_mv-1.csv, lower_bound: -4341.83}
  - {case: cases/solar-1.yaml, best_schedule: best/solar-1.csv, lower_bound: -329.43}
  - {case: cases/solar-2.yaml, best_schedule: best/solar-2.csv, lower_bound: 469.88}
  - {case: cases/town-1.yaml, best_schedule: best/town-1.csv, lower_bound: 10433.36}
  - {case: cases/units-1.yaml, best_schedule: best/units-1.csv, lower_bound: 2681.36}
  - {case: cases/units-2.yaml, best_schedule: best/units-2.csv, lower_bound: 1307.11}
