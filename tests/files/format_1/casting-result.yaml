format: 1
problem: casting
status: feasible
cost: 6954.5
costs: {production: 2280.0, setup: 3660.0, idle: 486.0, holding: 528.5, late: 0.0}
bound: 4431.4999955685
algorithm: auto
seed: 1
seconds: 0.1301
violations: []
plan:
  batches:
  - {furnace: Big Induction, alloy: Zamak 3, after: idle, setup_start: 18.0, start: 21.0, end: 26.0}
  - {furnace: Big Induction, alloy: Zamak 3, after: 'on', setup_start: 26.0, start: 28.0, end: 33.0}
  - {furnace: Big Induction, alloy: Zamak 5, after: 'on', setup_start: 33.0, start: 36.0, end: 41.0}
  - {furnace: Big Induction, alloy: Zamak 5, after: idle, setup_start: 66.0, start: 69.0, end: 74.0}
  - {furnace: Big Induction, alloy: Zamak 3, after: idle, setup_start: 85.0, start: 89.0, end: 94.0}
  - {furnace: Big Induction, alloy: Zamak 3, after: 'on', setup_start: 94.0, start: 96.0, end: 101.0}
  - {furnace: Big Induction, alloy: Zamak 5, after: 'on', setup_start: 101.0, start: 104.0, end: 109.0}
  - {furnace: Big Induction, alloy: Zamak 3, after: 'off', setup_start: 149.0, start: 156.0, end: 161.0}
  - {furnace: Big Induction, alloy: Zamak 3, after: 'on', setup_start: 161.0, start: 163.0, end: 168.0}
  - {furnace: Crucible, alloy: ZA-8, after: 'off', setup_start: 62.0, start: 68.0, end: 72.0}
  - {furnace: Crucible, alloy: ZA-8, after: 'off', setup_start: 130.0, start: 136.0, end: 140.0}
  - {furnace: Crucible, alloy: ZA-8, after: 'on', setup_start: 140.0, start: 141.0, end: 145.0}
  - {furnace: Crucible, alloy: Zamak 5, after: 'on', setup_start: 145.0, start: 147.0, end: 151.0}
start_date: null
freeze_until: null
reason: null
warnings: []
settings: {}
workers: 1
iterations: 2000
moves:
  swap: [221, 24]
  relocate: [160, 42]
  join: [236, 5]
  recast: [56, 3]
  reverse: [21, 10]
  shift: [95, 79]
  glue: [41, 19]
  trade: [54, 1]
  delete: [36, 14]
  insert: [25, 10]
  change alloy: [24, 6]
trace:
- {seconds: 0.0179, iterations: 0, cost: 7431.0, bound: null}
- {seconds: 0.1256, iterations: 2000, cost: 6954.5, bound: 4431.4999955685}
details: []
