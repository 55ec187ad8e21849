version: 1
description: A task graph, the Cholesky factorisation of 6 x 6 tiles, on 2 to 16 cores
chip:
  preset: tilepro64
  cores: 8
  mesh: { model: auto }
workload:
  kind: graph
  file: data/cholesky.dot
  # An assumed time for one floating-point operation: these cores have no unit for them.
  unit: 20 cycles
policy: dynamic
sweep:
  chip.cores: [2, 4, 8, 16]
