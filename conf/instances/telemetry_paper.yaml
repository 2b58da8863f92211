# Generated, over the range of bit rates that the chapter's 1,870 data sets had.
sets:
  - {problem: telemetry, generate: {bits: 640, rates: mixed}, count: 3}
  - {problem: telemetry, generate: {bits: 6400, rates: mixed}, count: 3}
  - {problem: telemetry, generate: {bits: 64000, rates: mixed}, count: 3}
  - {problem: telemetry, generate: {bits: 320000, rates: mixed}, count: 3}
  - {problem: telemetry, generate: {bits: 1119968, rates: mixed}, count: 3}
