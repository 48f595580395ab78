# An invented substation with invented data.
kind: scheme
title: One bus against two bus sections (synthetic scheme)
name: one bus
sources: [north, south]
components:
  line: {rate_per_year: [0.01, 0.02, 0.03], rate_is_per: km, repair_h: 10, active_share: 1, switching_h: 1}
  transformer: {rate_per_year: 0.02, repair_h: 70, active_share: 1, switching_h: 1, maintenance_per_year: 0.5, maintenance_h: 30}
  breaker: {rate_per_year: 0.01, repair_h: 20, active_per_year: 0.005, switching_h: 1, stuck_probability: 0.02}
  disconnector: {unavailability: 0}
  busbar: {rate_per_year: 0.005, repair_h: 6, active_share: 1, switching_h: 1}
elements:
  - {name: W1, type: line, from: north, to: in1, length_km: 14}
  - {name: W2, type: line, from: south, to: in2, length_km: 9}
  - {name: Q1, type: breaker, from: in1, to: A}
  - {name: Q2, type: breaker, from: in2, to: B}
  - {name: coupler, type: disconnector, from: A, to: B}
  - {name: Q3, type: breaker, from: A, to: hv1}
  - {name: Q4, type: breaker, from: B, to: hv2}
  - {name: T1, type: transformer, from: hv1, to: lv1}
  - {name: T2, type: transformer, from: hv2, to: lv2}
  - {name: Q5, type: breaker, from: lv1, to: works}
  - {name: Q6, type: breaker, from: lv2, to: works}
buses: [{node: A}, {node: B}]
common_modes:
  - {name: storm, elements: [W1, W2], rate_per_year: [0.001, 0.002, 0.005], repair_h: 12}
loads:
  - {node: works, mw: 16}
variants:
  - name: two sections
    change: [{elements: coupler, type: breaker}]
