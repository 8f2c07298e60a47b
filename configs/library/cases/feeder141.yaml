# The paper's kind of microgrid with twelve generators.
format: gridbrace-case/1
name: feeder141
currency: EUR
horizon: {steps: 24, step_minutes: 60}
network: ../networks/case141.m
profiles: feeder141.csv
grid:
  bus: 1
  max_buy_mw: 16
  max_sell_mw: 16
  buy_price: {column: price, offset: 5}
  sell_price: {column: price, offset: -5}
loads:
  commerce: {buses: [79, 80, 86, 107, 109, 110, 112], profile: {column: commerce, scale: 0.85}}
  households: {buses: rest, profile: {column: household, scale: 0.85}}
generators:
  G1: {bus: 8, min_mw: 0.7, max_mw: 2.8, cost_per_mwh: 135}
  G2: {bus: 15, min_mw: 0.4, max_mw: 1.6, cost_per_mwh: 142}
  G3: {bus: 25, min_mw: 0.3, max_mw: 1.2, cost_per_mwh: 155}
  G4: {bus: 39, min_mw: 0.7, max_mw: 2.8, cost_per_mwh: 138}
  G5: {bus: 44, min_mw: 0.5, max_mw: 2.0, cost_per_mwh: 144}
  G6: {bus: 50, min_mw: 0.3, max_mw: 1.2, cost_per_mwh: 160}
  G7: {bus: 63, min_mw: 0.4, max_mw: 1.6, cost_per_mwh: 150}
  G8: {bus: 79, min_mw: 0.4, max_mw: 1.5, cost_per_mwh: 152}
  G9: {bus: 89, min_mw: 0.5, max_mw: 2.2, cost_per_mwh: 140}
  G10: {bus: 94, min_mw: 0.4, max_mw: 1.8, cost_per_mwh: 148}
  G11: {bus: 101, min_mw: 0.25, max_mw: 1.0, cost_per_mwh: 165}
  G12: {bus: 121, min_mw: 0.25, max_mw: 1.0, cost_per_mwh: 170}
storages:
  B1: {bus: 20, max_charge_mw: 1, max_discharge_mw: 1, rating_mva: 1.1, capacity_mwh: 2, efficiency: 0.9, initial_mwh: 1}
  B2: {bus: 55, max_charge_mw: 1, max_discharge_mw: 1, rating_mva: 1.1, capacity_mwh: 2, efficiency: 0.9, initial_mwh: 1}
  B3: {bus: 92, max_charge_mw: 0.5, max_discharge_mw: 0.5, rating_mva: 0.6, capacity_mwh: 1, efficiency: 0.88, initial_mwh: 0.5}
renewables:
  PV1: {bus: 32, peak_mw: 1.0, rating_mva: 1.1, profile: solar}
  PV2: {bus: 72, peak_mw: 1.0, rating_mva: 1.1, profile: solar}
  WT1: {bus: 87, peak_mw: 1.5, rating_mva: 1.7, profile: wind}
scenarios:
  deviations:
    shortage: {load: 1.1, renewables: 0.9}
    surplus: {load: 0.9, renewables: 1.1}
  outages:
    none: {}
    main_grid: {grid: true}
    line_6_7: {lines: [[6, 7]]}
    line_6_37: {lines: [[6, 37]]}
    line_7_88: {lines: [[7, 88]]}
