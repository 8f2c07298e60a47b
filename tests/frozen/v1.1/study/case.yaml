# With the other cases here, every key that 1.1 adds to the format.
format: gridbrace-case/1
extends: base.yaml
branch_ratings_mva: {Cable 2: 3}
grid:
  bus: null
  max_buy_mw: null
  max_sell_mw: null
  rating_mva: null
  connections:
    north: {bus: North, max_buy_mw: 2, max_sell_mw: 1, rating_mva: 3, voltage_pu: 1.01}
    south: {bus: South, max_buy_mw: 1, max_sell_mw: 0, angle_deg: 0.1}
  buy_price: {file: prices.xlsx, sheet: Prices, column: Price, where: {Zone: east}, stamps: end,
              year: 2023, match: weekday}
  peak_price_per_mw: 20
  initial_peak_mw: 0.3
  peak_when: [0, 1, 1, 1]
loads:
  town: {q_profile: 0.9, zip: [0.2, 0.3, 0.5], q_zip: [1, 0, 0]}
  stable: {loads: [Barn], profile: 0.8, sheddable: true}
  Clinic: {p_mw: 0.25, q_mvar: [0.05, 0.06, 0.07, 0.05]}
  heater: {bus: Farm, power_factor: 0.98,
           p_mw: {file: periods.csv, column: Heat, time_column: [Date, Period], period_minutes: 30}}
fuels:
  diesel: {unit: l, price: 0.4, stock: 900, deliveries: [0, 200, 0, 0], min_stock: 50, island_hours: 1}
  gas: {price: 30}
generators:
  engine: {cost_per_mwh: 5, fuel: diesel, fuel_curve: [[0.1, 40], [0.8, 190], [1.5, 400]],
           start_fuel: 8, start_ramp_mw_per_hour: 0.9, stop_ramp_mw_per_hour: 0.9}
  turbine: {bus: Farm, min_mw: 0.1, max_mw: 0.6, cost_curve: [[0.1, 15], [0.4, 45], [0.6, 80]],
            available: [1, 1, 0, 1]}
  cell: {bus: Farm, min_mw: 0, max_mw: 0.1, fuel: gas, fuel_per_mwh: 2}
storages:
  battery: {bus: Farm, max_charge_mw: 0.3, max_discharge_mw: 0.3, rating_mva: 0.5, capacity_mwh: 1,
            efficiency: 0.9, final_mwh: cyclic, grid_forming: true, absorb_minutes: 5, q_mvar: 0.02}
  tank: {bus: Mill, max_charge_mw: 0.1, max_discharge_mw: 0.1, rating_mva: 0.2, capacity_mwh: 0.3,
         efficiency: 0.95, initial_mwh: 0.2, final_mwh: [0.1, 0.3], power_factor: 0.95,
         frequency_droop: [[0.2, 1], [2.7, 0]], available: [1, 0, 1, 1]}
renewables:
  roof: {bus: Farm, peak_mw: 0.4, profile: [0.2, 0.5, 0.9, 0.7], rating_mva: 0.5, power_factor: -0.95,
         frequency_droop: [[0.2, 1], [2.7, 0]], available: [0, 1, 1, 1]}
  mast: {bus: Mill, peak_mw: 0.1, profile: 0.5, rating_mva: 0.2, q_mvar: 0.01}
flexible_loads:
  pump: {bus: Farm, max_mw: 0.2, energy_mwh: 0.3, first_step: 1, last_step: 3, power_factor: 0.9,
         stops_in_outage: true}
  vans: {bus: Mill, max_mw: 0.2, energy_mwh: 0.1, from: 2024-06-01 08:30, until: 2024-06-01 10:00,
         stops_in_outage: [storm]}
constraints:
  exhaust: engine.on + turbine.on + cell.on <= 2
  co2: {rule: sum(intensity * grid.buy_mw + 0.0027 * diesel.fuel) <= 2.5,
        series: {intensity: [0.3, 0.4, 0.2, 0.5]}, when: [1, 1, 1, 0]}
  morning: {rule: 0.1 <= battery.mwh <= 0.95, first_step: 0, last_step: 1}
  quiet: {rule: sum(generators.start) <= 2, from: 2024-06-01 09:00, until: 2024-06-01 12:00}
limits: {voltage_pu: network}
scenarios:
  outages:
    none: {}
    north: {connections: [north]}
    feed: {each: connection, except: {connections: [north]}}
    storm: {grid: true, shedding: true}
  waived_steps: {storm: [[0, 1]]}
