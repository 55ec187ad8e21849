version: 1
description: Three ways to sum an array under a lock, of which only the last keeps gaining from more cores
chip:
  preset: tilepro64
  cores: 16
  mesh: { model: auto }
workload:
  kind: locks
  loop: lock-per-element
  elements: 10000
  fill: 500 cycles
  add: 10 cycles
sweep:
  chip.cores: [2, 4, 8, 16, 32, 64]
  workload.loop: [task-per-element, lock-per-element, lock-once]
