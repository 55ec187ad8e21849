version: 1
description: Four policies code a measured CIF clip on two chips, against the cores, the bandwidth and the set-up time
chip:
  preset: c80
  cores: 16
  mesh: { model: auto } # for the TILEPro64; it gives the C80 no mesh
workload:
  kind: video
  cost: { kind: trace, file: data/box_cif_ippp.csv, scale: 200 }
policy: { name: wavefront, prefetch: true }
sweep: # docs/guides/main-study.md reads the results
  parts:
    C80:
      chip.preset: c80
      workload.cost.scale: 200 # makes the mean block take 1.1 ms, as in Leung and Yung's encoder on this chip
      parts:
        cores:
          chip.cores: [4, 8, 16, 24, 32, 48, 64]
        bandwidth: # the chip has 153 MB/s
          chip.transfer.bandwidth: [2.5 MB/s, 5 MB/s, 10 MB/s, 20 MB/s, 40 MB/s, 153 MB/s]
        set-up: # the chip has 0.8 us
          chip.transfer.setup: [0.8 us, 3.2 us, 6.4 us, 12.8 us, 25.6 us, 51.2 us]
    TILEPro64:
      chip.preset: tilepro64
      chip.sync.barrier: dissemination
      workload.cost.scale: 100 # as in four-policies
      policy.prefetch: null # its caches are not asked to load ahead
      chip.energy.estimate: false # the table of energies does not follow the bandwidth
      parts:
        cores:
          chip.cores: [4, 8, 16, 24, 32, 48, 64]
        bandwidth: # the chip has 25 GB/s
          chip.memory.bandwidth: [2.5 MB/s, 10 MB/s, 25 MB/s, 100 MB/s, 25 GB/s]
        set-up: # the chip has 38 cycles, or 0.054 us
          chip.mesh.messageSetup: [0.054 us, 10 us, 100 us, 300 us, 1000 us]
  policy.name: [wavefront, diagonal, dynamic-region, mbg]
