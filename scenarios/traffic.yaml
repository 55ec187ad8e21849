version: 1
description: Latency against load on the TILE64's mesh, under the flit and the packet model
chip:
  preset: tile64
  mesh: { model: flit }
workload:
  kind: traffic
  pattern: uniform
  rate: 0.1
  packetFlits: 4
  warmupCycles: 2000
  measureCycles: 20000
sweep:
  chip.mesh.model: [flit, packet]
  workload.rate: [0.05, 0.1, 0.15, 0.2, 0.25, 0.3]
