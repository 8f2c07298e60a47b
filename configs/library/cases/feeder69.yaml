# The paper's kind of microgrid over a day of quarter hours.
format: gridbrace-case/1
name: feeder69
currency: EUR
horizon: {steps: 96, step_minutes: 15}
network: ../networks/case69.m
profiles: feeder69.csv
grid:
  bus: 1
  max_buy_mw: 6
  max_sell_mw: 6
  buy_price: {column: price, offset: 5}
  sell_price: {column: price, offset: -5}
loads:
  commerce: {buses: [49, 50, 61, 64], profile: {column: commerce, scale: 0.85}}
  households: {buses: rest, profile: {column: household, scale: 0.85}}
generators:
  G1: {bus: 9, min_mw: 0.4, max_mw: 2.0, cost_per_mwh: 85}
  G2: {bus: 18, min_mw: 0.15, max_mw: 0.8, cost_per_mwh: 110}
  G3: {bus: 50, min_mw: 0.3, max_mw: 1.4, cost_per_mwh: 92}
  G4: {bus: 61, min_mw: 0.4, max_mw: 1.8, cost_per_mwh: 96}
  G5: {bus: 64, min_mw: 0.2, max_mw: 1.0, cost_per_mwh: 105}
storages:
  B1: {bus: 61, max_charge_mw: 0.6, max_discharge_mw: 0.6, rating_mva: 0.7, capacity_mwh: 1.2, efficiency: 0.9, initial_mwh: 0.6}
renewables:
  PV1: {bus: 27, peak_mw: 0.5, rating_mva: 0.55, profile: solar}
  WT1: {bus: 46, peak_mw: 0.8, rating_mva: 0.9, profile: wind}
scenarios:
  deviations:
    shortage: {load: 1.1, renewables: 0.9}
    surplus: {load: 0.9, renewables: 1.1}
  outages:
    none: {}
    main_grid: {grid: true}
    line_4_5: {lines: [[4, 5]]}
