# The two-bus switchgear of Anishchenko and Shutov (2000), with the priors of their Table 3.
kind: telemetry
title: Switch signals of a two-bus switchgear (published example)
sources: [G1, G2]
switches:
  - {name: B1, from: G1, to: bus1}
  - {name: B2, from: G2, to: bus2}
  - {name: B3, from: bus1, to: bus2}
voltages:
  - {name: PV1, node: bus1}
  - {name: PV2, node: bus2}
error_probability: 0.01
priors:  # `on` lists the closed switches and the live voltages
  - {on: [], probability: 0.045}
  - {on: [B2, PV2], probability: 0.02}
  - {on: [B2, B3, PV1, PV2], probability: 0.02}
  - {on: [B1, PV1], probability: 0.02}
  - {on: [B1, B3, PV1, PV2], probability: 0.02}
  - {on: [B1, B2, PV1, PV2], probability: 0.7}
  - {on: [B1, B2, B3, PV1, PV2], probability: 0.1}
  - {on: [B3], probability: 0.005}
  - {on: [B2], probability: 0.005}
  - {on: [B2, B3], probability: 0.005}
  - {on: [B1], probability: 0.005}
  - {on: [B1, B3], probability: 0.005}
  - {on: [B1, B2], probability: 0.005}
  - {on: [B1, B2, PV2], probability: 0.02}
  - {on: [B1, B2, PV1], probability: 0.02}
  - {on: [B1, B2, B3], probability: 0.005}
