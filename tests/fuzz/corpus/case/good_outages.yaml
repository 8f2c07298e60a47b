horizon: {step_minutes: 60, start: 2024-03-31}
scenarios:
  deviations: {d: {load: 1.1}}
  outages:
    a: {lines: [[2, 3, 2], 1-2], close: [[1, 3]], from: 2024-03-31 01:00, until: 2024-03-31 02:30}
