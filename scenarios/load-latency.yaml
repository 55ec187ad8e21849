version: 1
description: Loads from 2,048 lines in turn. The first pass comes from DRAM, a second from the other tiles' L2s
chip:
  preset: tilepro64
  cores: 1
  mesh: { model: auto }
workload:
  kind: addresses
  file: data/walk-128kib.din
sweep:
  chip.memory.homing: [local, hashed]
  workload.passes: [1, 2]
