version: 1
description: Latency against load on an 8 × 8 flit mesh with the timing of BookSim 2's shortest router
chip:
  preset: ideal
  mesh: { model: flit, cols: 8, rows: 8, bufferFlits: 8, hopCycles: 3, creditCycles: 2, injectCycles: 2, turnCycles: 0 }
workload:
  kind: traffic
  pattern: uniform
  rate: 0.1
  packetFlits: 4
  warmupCycles: 5000
  measureCycles: 30000
sweep:
  workload.rate: [0.01, 0.1, 0.2, 0.25, 0.29, 0.34]
