# An invented layout. The catalogue entries are from Klyuev (2024), Table 1; the rest is invented.
kind: scheme
title: Open-pit supply with bus and protection faults (synthetic scheme)
sources: [grid]
elements:
  - {name: L1, from: grid, to: main, catalogue: substation-tie-line, capacity_mw: 8}
  - {name: L2, from: grid, to: main, catalogue: substation-tie-line, capacity_mw: 8}
  - {name: F1, from: main, to: pumps, catalogue: surface-line}
  - {name: F2, from: main, to: crusher, catalogue: surface-line}
  - {name: F3, from: main, to: pit, catalogue: pit-line-overburden, excavators: 1}
  - {name: S1, from: pit, to: face, catalogue: switch-box}
  - {name: C1, from: face, to: excavator, catalogue: flexible-cable}
buses:
  - {node: main, rate_per_year: [0.01, 0.02, 0.04], repair_h: [3, 4, 6]}
protection:
  - {node: main, feeders: [F1, F2, F3], misoperations: 3, operations: 500, restore_h: 0.5}
loads:
  - {node: pumps, mw: 2}
  - {node: crusher, mw: 5}
  - {node: excavator, mw: 3}
