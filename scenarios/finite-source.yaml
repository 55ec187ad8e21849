version: 1
description: Cores that share one transfer controller; a transfer takes 1,000 cycles on average, and a core thinks 5 times as long
chip:
  preset: ideal
  cores: 4
  transfer: { bandwidth: 1 GB/s, setup: 0 us }
workload:
  kind: requests
  think: { kind: exponential, mean: 5000 cycles }
  bytes: { kind: exponential, mean: 1000 B }
  count: 10000
sweep:
  chip.cores: [4, 16, 64]
  workload.think.mean: [5000 cycles, 30000 cycles]
