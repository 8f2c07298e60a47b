# Two hours of a shipped case: small enough for a textbook solver.
format: gridbrace-case/1
extends: baran33/simplified
name: baran33-two-hours
horizon: {steps: 2, start: 2019-10-22 06:00}
