version: 1
description: What the chip changes. diagonal is the fastest policy on 16 slow cores, and waits for memory on cores 100 times as fast unless it prefetches
chip:
  preset: tilepro64
  cores: 16
  mesh: { model: auto }
workload:
  kind: video
  cost:
    kind: trace
    file: data/cockatoo_720p_ibbp.csv
    scale: 100 # as in four-policies
policy: { name: diagonal, prefetch: true }
sweep:
  chip.sync.barrier: [dissemination]
  chip.cores: [16, 45]
  workload.cost.scale: [100, 1]
  policy.prefetch: [false, true]
  policy.name: [wavefront, diagonal, dynamic-region, mbg]
