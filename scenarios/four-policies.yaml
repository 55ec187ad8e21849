version: 1
description: Four policies on the measured 720p clip. A cost scale of 100 is the papers' slow tiles; 1 is cores as fast as a PC's
chip:
  preset: tilepro64
  cores: 45
  mesh: { model: auto }
  sync: { barrier: dissemination }
workload:
  kind: video
  cost:
    kind: trace
    file: data/cockatoo_720p_ibbp.csv
    # The costs are x264's on an AMD EPYC. A 700 MHz tile is taken to need 100 times as long,
    # which puts a frame of 45 slices near the 70 ms that Wang et al. measured.
    scale: 100
policy: mbg
sweep:
  chip.cores: [4, 8, 16, 32, 64]
  policy.name: [wavefront, diagonal, dynamic-region, mbg]
