format: gridbrace-case/1
horizon: {steps: 4, step_minutes: 60, start: 2024-06-01 08:00, timezone: Europe/Vienna}
network: feeder.m
profiles: profiles.csv
grid: {bus: 1, max_buy_mw: 3, max_sell_mw: 3, buy_price: price, sell_price: 10}
loads:
  town: {buses: rest, profile: load}
generators:
  engine: {bus: 2, min_mw: 0.1, max_mw: 1.5, cost_per_mwh: 100}
