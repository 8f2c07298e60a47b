# With base.yaml, every key of the format.
format: gridbrace-case/1
extends: base.yaml
name: every key
currency: CHF
ignore_network_units: true
grid:
  voltage_pu: 1.01
  buy_price: {column: price, file: profiles.csv, scale: 1.1, offset: 5, timezone: Europe/Vienna,
              time_column: time, date_order: day_first, decimal: point}
loads:
  pumps: {buses: [4], profile: [1, 1, 0.5, 0.5], sheddable: true, priority: 1}
generators:
  engine: {rating_mva: 1.7, max_mvar: 1, droop_mw_per_hz: 0.8, voltage_droop: [[0.93, 1], [1.07, -1]],
           min_output_mw: [0.2, 0, 0, 0], max_output_mw: 1.4, min_starts: 0, max_starts: 2,
           start_cost: 9, no_load_cost_per_hour: 3, min_up_minutes: 120, min_down_minutes: 60,
           ramp_mw_per_hour: 1, initially_on: true, initial_state_minutes: 60, initial_mw: 0.3}
  turbine: {bus: 3, min_mw: 0.2, max_mw: 1.2, cost_per_mwh: 130}
storages:
  battery: {bus: 3, max_charge_mw: 0.4, max_discharge_mw: 0.4, rating_mva: 0.7, capacity_mwh: 1,
            efficiency: 0.9, initial_mwh: 0.5, final_mwh: 0.4, voltage_droop: [[0.9, 1], [1.1, -1]],
            initially_charging: false, min_starts: 1, max_starts: 2, wear_cost_per_mwh: 2,
            self_discharge_per_hour: 0.001, grid_forming: true, droop_mw_per_hz: 0.2,
            backup_minutes: 30}
renewables:
  roofs: {bus: 4, peak_mw: 0.5, profile: sun, rating_mva: 0.55, voltage_droop: [[0.9, 0], [1.1, 0]],
          curtailable: true, curtailment_cost_per_mwh: 1}
reserve: {min_mw: 0.05, max_mw: 5}
limits: {voltage_pu: [0.94, 1.06], max_df_hz: 0.8, island_min_output: true}
scenarios:
  deviations:
    nominal: {}
    shortage: {load: 1.05, renewables: 0.9}
  outages:
    none: {}
    cable: {lines: [[2, 3, 2]], storages: [battery], first_step: 1, last_step: 2}
    rerouted: {lines: [[2, 4]], close: [[3, 4]], generators: [turbine]}
    storm: {grid: true, shedding: true, from: 2024-06-01 09:00, until: 2024-06-01 11:00}
    unit: {each: [line, unit],
           except: {lines: [[1, 2], [2, 4]], generators: [turbine], storages: [battery]}}
