# Generated, in the shape of Yan and Lin's case study: one timetable with no closure, and then under each of the 16 models.
sets:
  - {problem: airline, generate: {airports: 24, aircraft: 26, hours: 51, closure: 0, swaps: false, delays: false, splits: false, ferries: false}}
  - {problem: airline, generate: {airports: 24, aircraft: 26, hours: 51, swaps: false, delays: false, splits: false, ferries: false}}
  - {problem: airline, generate: {airports: 24, aircraft: 26, hours: 51, swaps: true, delays: false, splits: false, ferries: false}}
  - {problem: airline, generate: {airports: 24, aircraft: 26, hours: 51, swaps: false, delays: true, splits: false, ferries: false}}
  - {problem: airline, generate: {airports: 24, aircraft: 26, hours: 51, swaps: true, delays: true, splits: false, ferries: false}}
  - {problem: airline, generate: {airports: 24, aircraft: 26, hours: 51, swaps: false, delays: false, splits: true, ferries: false}}
  - {problem: airline, generate: {airports: 24, aircraft: 26, hours: 51, swaps: true, delays: false, splits: true, ferries: false}}
  - {problem: airline, generate: {airports: 24, aircraft: 26, hours: 51, swaps: false, delays: true, splits: true, ferries: false}}
  - {problem: airline, generate: {airports: 24, aircraft: 26, hours: 51, swaps: true, delays: true, splits: true, ferries: false}}
  - {problem: airline, generate: {airports: 24, aircraft: 26, hours: 51, swaps: false, delays: false, splits: false, ferries: true}}
  - {problem: airline, generate: {airports: 24, aircraft: 26, hours: 51, swaps: true, delays: false, splits: false, ferries: true}}
  - {problem: airline, generate: {airports: 24, aircraft: 26, hours: 51, swaps: false, delays: true, splits: false, ferries: true}}
  - {problem: airline, generate: {airports: 24, aircraft: 26, hours: 51, swaps: true, delays: true, splits: false, ferries: true}}
  - {problem: airline, generate: {airports: 24, aircraft: 26, hours: 51, swaps: false, delays: false, splits: true, ferries: true}}
  - {problem: airline, generate: {airports: 24, aircraft: 26, hours: 51, swaps: true, delays: false, splits: true, ferries: true}}
  - {problem: airline, generate: {airports: 24, aircraft: 26, hours: 51, swaps: false, delays: true, splits: true, ferries: true}}
  - {problem: airline, generate: {airports: 24, aircraft: 26, hours: 51, swaps: true, delays: true, splits: true, ferries: true}}
