horizon: {step_minutes: 90, start: 2024-03-31 01:00, timezone: Europe/Paris}
grid: {bus: 1, max_buy_mw: 5, max_sell_mw: 4, buy_price: {column: p, scale: 2}, sell_price: 0}
loads: {a: {buses: [2], profile: p, sheddable: true}, b: {buses: rest, profile: [1, 2, 3]}}
renewables: {W: {bus: 3, peak_mw: 1, rating_mva: 1, profile: p}}
reserve: {min_mw: 0}
limits: {voltage_pu: [0.9, 1.1]}
