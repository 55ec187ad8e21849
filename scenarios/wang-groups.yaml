version: 1
description: Wang et al.'s 9 × 5 macro-block groups against 45 slices, for one group of pictures of 720p on a TILEPro64
chip:
  preset: tilepro64
  cores: 45
  mesh: { model: auto }
  # Tiles copy shared lines into their own L2 without coherence, and flush before a barrier.
  memory: { coherence: program, homing: page }
workload:
  kind: video
  size: 720p
  frames: 30
  gop: IPPP
  gopLength: 30
  # The paper gives no serial time. This is calibrated so that slices take its 70.2 ms a frame.
  cost: { kind: constant, value: 870 us }
policy: mbg
sweep:
  policy.name: [slice, mbg]
