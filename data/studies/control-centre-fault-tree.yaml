# An illustrative fault tree with made-up figures: k-of-n, a shared event and fuzzy inputs.
kind: fault_tree
title: Loss of the control centre's SCADA (illustrative)
top: scada_lost
gates:
  scada_lost: {label: SCADA is lost, or: [servers, links, power]}
  servers: {label: Both servers are down, and: [main, standby]}
  main: {label: Main server is down, or: [main_hardware, cooling]}
  standby: {label: Stand-by server is down, or: [standby_hardware, cooling]}
  links: {label: Too few links, at_least: 2, of: [fibre, radio, leased_line]}
  power: {label: No power, and: [grid, diesel]}
events:
  main_hardware: {label: Main hardware, rate_per_year: 1, repair_h: [8, 24, 72]}
  standby_hardware: {label: Stand-by hardware, rate_per_year: 1, repair_h: [8, 24, 72]}
  cooling: {label: Server-room cooling, probability: [2e-5, 5e-5, 1e-4]}
  fibre: {label: Fibre link, probability: 0.001}
  radio: {label: Radio link, probability: [0.002, 0.005, 0.01]}
  leased_line: {label: Leased line, probability: 0.003}
  grid: {label: Grid supply, rate_per_year: 2, repair_h: 3}
  diesel: {label: Diesel fails to start, probability: 0.02}
