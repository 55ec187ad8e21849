version: 1
description: The wave-front against the diagonal on 5 × 5 equal blocks, with free messages
chip:
  preset: ideal
  cores: 25
workload:
  kind: video
  size: { rows: 5, cols: 5 }
  gop: P
  # Divisible by 16, so that halves and 4 × 4 units take whole cycles.
  cost: { kind: constant, value: 1600 cycles }
policy: wavefront
sweep:
  chip.cores: [1, 2, 3, 5, 9, 25]
  policy.name: [wavefront, diagonal]
