# The 33-bus microgrid on a day with a storm warning from 13:00 to 21:00.
# All that this file adds is assumed, to show the features; it describes no real plant.
format: gridbrace-case/1
extends: ../baran33/simplified.yaml
name: storm

loads:  # commerce is critical
  farms: {sheddable: true, priority: 1}
  households: {sheddable: true, priority: 2}

generators:
  DG1: {start_cost: 40, no_load_cost_per_hour: 8, min_up_minutes: 180, min_down_minutes: 120}
  DG2: {start_cost: 25, no_load_cost_per_hour: 6, min_up_minutes: 120, min_down_minutes: 120}
  DG3: {start_cost: 25, no_load_cost_per_hour: 6, min_up_minutes: 120, min_down_minutes: 120}
  DG4: {start_cost: 60, no_load_cost_per_hour: 10, min_up_minutes: 240, min_down_minutes: 180,
        ramp_mw_per_hour: 1}

storages:
  ST1:  # holds the critical load alone for two hours, if it is full enough
    bus: 6
    grid_forming: true
    backup_minutes: 120
    max_charge_mw: 1.5
    max_discharge_mw: 1.5
    rating_mva: 1.8
    capacity_mwh: 2.4
    initial_mwh: 1.2
    wear_cost_per_mwh: 4
    self_discharge_per_hour: 0.0005

limits:
  max_df_hz: 1

scenarios:
  outages:
    main_grid: {grid: true, shedding: true}
    line_2_3: null
    # In the storm the lateral at bus 23, or any one unit, may fail together with the grid.
    storm_line: {grid: true, lines: [[3, 23]], shedding: true, first_step: 13, last_step: 20}
    storm_unit: {grid: true, each: unit, shedding: true, first_step: 13, last_step: 20}
