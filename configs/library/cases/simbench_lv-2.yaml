# A low-voltage grid, with powers of a few kW.
format: gridbrace-case/1
name: simbench_lv-2
network: ../networks/1-LV-rural1--2-sw.json
ignore_network_units: true
profiles: ../networks/1-LV-rural1--2-sw.csv
horizon: {steps: 96, step_minutes: 15, start: '2016-06-21 00:00'}
grid:
  bus: 0
  voltage_pu: 1.025
  max_buy_mw: 0.16
  max_sell_mw: 0.16
  buy_price: {file: simbench_prices.csv, column: price}
  sell_price: {file: simbench_prices.csv, column: price, offset: -25}
loads:
  bus1: {buses: [1], profile: bus1}
  bus2: {buses: [2], profile: bus2}
  bus3: {buses: [3], profile: bus3}
  bus5: {buses: [5], profile: bus5}
  bus6: {buses: [6], profile: bus6}
  bus7: {buses: [7], profile: bus7}
  bus8: {buses: [8], profile: bus8}
  bus9: {buses: [9], profile: bus9}
  bus10: {buses: [10], profile: bus10}
  bus11: {buses: [11], profile: bus11}
  bus12: {buses: [12], profile: bus12}
  bus13: {buses: [13], profile: bus13}
  bus14: {buses: [14], profile: bus14}
generators:
  diesel0: {bus: 4, min_mw: 0.0046, max_mw: 0.0232, rating_mva: 0.029, cost_per_mwh: 180, voltage_droop: [[0.98, 1], [1.06, -1]]}
  diesel1: {bus: 4, min_mw: 0.0046, max_mw: 0.0232, rating_mva: 0.029, cost_per_mwh: 200, voltage_droop: [[0.98, 1], [1.06, -1]]}
storages:
  st0: {bus: 12, max_charge_mw: 0.0734, max_discharge_mw: 0.0734, rating_mva: 0.0734, capacity_mwh: 0.1467, efficiency: 0.9, initial_mwh: 0.07335, grid_forming: true, backup_minutes: 60}
  st1: {bus: 9, max_charge_mw: 0.0335, max_discharge_mw: 0.0335, rating_mva: 0.0335, capacity_mwh: 0.067, efficiency: 0.9, initial_mwh: 0.0335}
  st2: {bus: 14, max_charge_mw: 0.0306, max_discharge_mw: 0.0306, rating_mva: 0.0306, capacity_mwh: 0.0611, efficiency: 0.9, initial_mwh: 0.03055}
  st3: {bus: 6, max_charge_mw: 0.0183, max_discharge_mw: 0.0183, rating_mva: 0.0183, capacity_mwh: 0.0367, efficiency: 0.9, initial_mwh: 0.01835}
  st4: {bus: 10, max_charge_mw: 0.0502, max_discharge_mw: 0.0502, rating_mva: 0.0502, capacity_mwh: 0.1005, efficiency: 0.9, initial_mwh: 0.05025, grid_forming: true, backup_minutes: 60}
renewables:
  sgen0: {bus: 7, peak_mw: 0.04, rating_mva: 0.04211, profile: sgen0, curtailable: true}
  sgen1: {bus: 11, peak_mw: 0.0784, rating_mva: 0.08253, profile: sgen1, curtailable: true}
  sgen2: {bus: 8, peak_mw: 0.019, rating_mva: 0.02, profile: sgen2, curtailable: true}
  sgen3: {bus: 13, peak_mw: 0.023, rating_mva: 0.02421, profile: sgen3, curtailable: true}
  sgen4: {bus: 3, peak_mw: 0.0489, rating_mva: 0.05147, profile: sgen4, curtailable: true}
  sgen5: {bus: 1, peak_mw: 0.1172, rating_mva: 0.12337, profile: sgen5, curtailable: true}
  sgen6: {bus: 2, peak_mw: 0.0245, rating_mva: 0.02579, profile: sgen6, curtailable: true}
  sgen7: {bus: 5, peak_mw: 0.1172, rating_mva: 0.12337, profile: sgen7, curtailable: true}
limits:
  voltage_pu: [0.9, 1.1]
  max_df_hz: 1
  island_min_output: true
scenarios:
  outages: {none: {}, main_grid: {grid: true}}
  deviations: {nominal: {}, shortage: {load: 1.1, renewables: 0.8}}
