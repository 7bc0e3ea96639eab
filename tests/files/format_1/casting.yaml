problem: casting
name: A week in a zinc foundry
notes: Made up. Alloy names are real grades; all figures are invented.
days: 7
alloys:
- {alloy: Zamak 3, holding_cost: 12, initial_stock: 6}
- {alloy: Zamak 5, holding_cost: 13}
- {alloy: ZA-8, holding_cost: 15, late_cost: 60}
furnaces:
- {furnace: Big Induction, idle_cost: 9, initial_state: idle, initial_alloy: Zamak 3}
- {furnace: Crucible, idle_cost: 5}
recipes:
- {furnace: Big Induction, alloy: Zamak 3, rate: 2, batch_hours: 5, run_cost: 40, hours_from_off: 7, hours_from_idle_same: 3, hours_from_idle_other: 4, hours_from_on_same: 2, hours_from_on_other: 3, cost_from_off: 630, cost_from_idle_same: 270, cost_from_idle_other: 360, cost_from_on_same: 180, cost_from_on_other: 270}
- {furnace: Big Induction, alloy: Zamak 5, rate: 2, batch_hours: 5, run_cost: 40, hours_from_off: 7, hours_from_idle_same: 3, hours_from_idle_other: 4, hours_from_on_same: 2, hours_from_on_other: 3, cost_from_off: 630, cost_from_idle_same: 270, cost_from_idle_other: 360, cost_from_on_same: 180, cost_from_on_other: 270}
- {furnace: Crucible, alloy: Zamak 5, rate: 1.5, batch_hours: 4, run_cost: 30, hours_from_off: 6, hours_from_idle_same: 2, hours_from_idle_other: 3, hours_from_on_same: 1, hours_from_on_other: 2, cost_from_off: 420, cost_from_idle_same: 140, cost_from_idle_other: 210, cost_from_on_same: 70, cost_from_on_other: 140}
- {furnace: Crucible, alloy: ZA-8, rate: 1.5, batch_hours: 4, run_cost: 30, hours_from_off: 6, hours_from_idle_same: 2, hours_from_idle_other: 3, hours_from_on_same: 1, hours_from_on_other: 2, cost_from_off: 420, cost_from_idle_same: 140, cost_from_idle_other: 210, cost_from_on_same: 70, cost_from_on_other: 140}
demand:
- {alloy: Zamak 3, day: 1, quantity: 12}
- {alloy: Zamak 3, day: 2, quantity: 8}
- {alloy: Zamak 3, day: 4, quantity: 15}
- {alloy: Zamak 3, day: 5, quantity: 10}
- {alloy: Zamak 3, day: 7, quantity: 14}
- {alloy: Zamak 5, day: 2, quantity: 9}
- {alloy: Zamak 5, day: 3, quantity: 6}
- {alloy: Zamak 5, day: 5, quantity: 12}
- {alloy: Zamak 5, day: 7, quantity: 8}
- {alloy: ZA-8, day: 3, quantity: 5}
- {alloy: ZA-8, day: 6, quantity: 11}
downtime:
- {start: 128, end: 140, furnace: Big Induction}
