format: gridbrace-case/1
name: "a\tb"  # note
units: &unit {bus: 1, mw: [0, 1.5e0, ~]}
other:
  <<: *unit
  list:
    - 'x'
    - |
      text
