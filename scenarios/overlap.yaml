version: 1
description: Overlapped frames, which lose no quality, against the papers' policies on the measured 720p clip
chip:
  preset: tilepro64
  cores: 45
  mesh: { model: auto }
workload:
  kind: video
  cost:
    kind: trace
    file: data/cockatoo_720p_ibbp.csv
    scale: 100 # as in four-policies
policy: overlap
sweep:
  chip.sync.barrier: [dissemination]
  chip.cores: [16, 45]
  policy.name: [wavefront, diagonal, dynamic-region, slice, mbg, overlap]
