# A made-up double-busbar substation with 60 channels: four lines, seven feeders and a coupler.
# The snapshots are synthetic. F3-CB is wrong in 4% of them and every other channel in 0.1%.
kind: telemetry
title: Switch signals of a double-busbar substation (synthetic)
error_probability: 0.001
snapshots: {path: substation-snapshots-synthetic.csv, timezone: UTC}
prior_log: {path: substation-snapshots-synthetic.csv, timezone: UTC}
sources: [L1, L2, L3, L4]
switches:
  - {name: L1-QA, from: busA, to: L1 bus side}
  - {name: L1-QB, from: busB, to: L1 bus side}
  - {name: L1-CB, from: L1 bus side, to: L1 line side}
  - {name: L1-QL, from: L1 line side, to: L1}
  - {name: L2-QA, from: busA, to: L2 bus side}
  - {name: L2-QB, from: busB, to: L2 bus side}
  - {name: L2-CB, from: L2 bus side, to: L2 line side}
  - {name: L2-QL, from: L2 line side, to: L2}
  - {name: L3-QA, from: busA, to: L3 bus side}
  - {name: L3-QB, from: busB, to: L3 bus side}
  - {name: L3-CB, from: L3 bus side, to: L3 line side}
  - {name: L3-QL, from: L3 line side, to: L3}
  - {name: L4-QA, from: busA, to: L4 bus side}
  - {name: L4-QB, from: busB, to: L4 bus side}
  - {name: L4-CB, from: L4 bus side, to: L4 line side}
  - {name: L4-QL, from: L4 line side, to: L4}
  - {name: F1-QA, from: busA, to: F1 bus side}
  - {name: F1-QB, from: busB, to: F1 bus side}
  - {name: F1-CB, from: F1 bus side, to: F1 line side}
  - {name: F1-QL, from: F1 line side, to: F1}
  - {name: F2-QA, from: busA, to: F2 bus side}
  - {name: F2-QB, from: busB, to: F2 bus side}
  - {name: F2-CB, from: F2 bus side, to: F2 line side}
  - {name: F2-QL, from: F2 line side, to: F2}
  - {name: F3-QA, from: busA, to: F3 bus side}
  - {name: F3-QB, from: busB, to: F3 bus side}
  - {name: F3-CB, from: F3 bus side, to: F3 line side}
  - {name: F3-QL, from: F3 line side, to: F3}
  - {name: F4-QA, from: busA, to: F4 bus side}
  - {name: F4-QB, from: busB, to: F4 bus side}
  - {name: F4-CB, from: F4 bus side, to: F4 line side}
  - {name: F4-QL, from: F4 line side, to: F4}
  - {name: F5-QA, from: busA, to: F5 bus side}
  - {name: F5-QB, from: busB, to: F5 bus side}
  - {name: F5-CB, from: F5 bus side, to: F5 line side}
  - {name: F5-QL, from: F5 line side, to: F5}
  - {name: F6-QA, from: busA, to: F6 bus side}
  - {name: F6-QB, from: busB, to: F6 bus side}
  - {name: F6-CB, from: F6 bus side, to: F6 line side}
  - {name: F6-QL, from: F6 line side, to: F6}
  - {name: F7-QA, from: busA, to: F7 bus side}
  - {name: F7-QB, from: busB, to: F7 bus side}
  - {name: F7-CB, from: F7 bus side, to: F7 line side}
  - {name: F7-QL, from: F7 line side, to: F7}
  - {name: C-QA, from: busA, to: coupler A}
  - {name: C-CB, from: coupler A, to: coupler B}
  - {name: C-QB, from: coupler B, to: busB}
voltages:
  - {name: A-V, node: busA}
  - {name: B-V, node: busB}
  - {name: L1-V, node: L1}
  - {name: L2-V, node: L2}
  - {name: L3-V, node: L3}
  - {name: L4-V, node: L4}
  - {name: F1-V, node: F1}
  - {name: F2-V, node: F2}
  - {name: F3-V, node: F3}
  - {name: F4-V, node: F4}
  - {name: F5-V, node: F5}
  - {name: F6-V, node: F6}
  - {name: F7-V, node: F7}
