version: 1
description: The wave-front against groups of blocks (mbg), on one small frame
chip:
  preset: tilepro64
  cores: 8
  mesh: { model: auto }
workload:
  kind: video
  size: { rows: 8, cols: 12 }
  gop: P
  cost:
    kind: lognormal
    mean: 20 us
    cv: 0.4
policy:
  name: wavefront
  prefetch: true
sweep:
  policy.name: [wavefront, mbg]
