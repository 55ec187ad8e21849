version: 1
description: Kim et al.'s four ways to share an intra frame among 4 cores, with equal blocks and no overhead
chip:
  preset: ideal
  cores: 4
workload:
  kind: video
  size: qcif
  gop: I
  cost: { kind: constant, value: 1600 cycles }
policy: dynamic-region
sweep:
  workload.size: [qcif, cif, 4cif, 720p]
  policy.name: [dynamic, wavefront, column-region, dynamic-region]
