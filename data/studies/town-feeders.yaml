# A synthetic network with synthetic data and prices. Its tables are in the folder beside this file.
kind: feeders
title: Two 10 kV feeders, and what to buy for them (synthetic)
tables: town-feeders
restore_by: replacement
fuse_success: 0.95
remote_switching_h: 0.1
components:
  overhead: {rate_per_year: [0.06, 0.08, 0.12]}   # about 0.08 a km, and surely between the others
place:
  budget: 40000
  currency: EUR
  offers:
    - {kind: fuse, cost: 1200}                    # on any lateral that has none
    - {kind: disconnector, section: N3, cost: 4000}
    - {kind: disconnector, section: N4, cost: 4000}
    - {kind: disconnector, section: S2, cost: 4000}
    - {kind: disconnector, section: S3, cost: 4000}
    - {kind: remote, switch: D-N2, cost: 7000}
    - {kind: tie, from: N-d, to: S-c, switching_h: 1, cost: 22000}
