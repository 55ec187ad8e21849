version: 1
description: The packets of a BookSim 2 run, which arrive in the same cycles here
chip:
  preset: tile64
  mesh:
    model: flit
    cols: 8
    rows: 8
    bufferFlits: 8
    hopCycles: 3
    creditCycles: 2
    injectCycles: 2
    turnCycles: 0
workload:
  kind: packets
  file: data/booksim-replay-8x8-L4-B8.csv
  packetFlits: 4
