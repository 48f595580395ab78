# The three variants of Klyuev (2024), with every link out 1% of the time.
# The paper gives link 2-3 of variant I as 5 MW, but its result for that variant needs 7.
kind: scheme
title: Mine network with limited links
name: variant I
sources: [A]
elements:
  - {name: A-1, from: A, to: 1, unavailability: 0.01, capacity_mw: 12}
  - {name: A-3, from: A, to: 3, unavailability: 0.01, capacity_mw: 12}
  - {name: 1-2, from: 1, to: 2, unavailability: 0.01, capacity_mw: 10}
  - {name: 2-3, from: 2, to: 3, unavailability: 0.01, capacity_mw: 7}
  - {name: 3-4, from: 3, to: 4, unavailability: 0.01}
loads: [{node: 1, mw: 2}, {node: 2, mw: 3}, {node: 3, mw: 5}, {node: 4, mw: 2}]
variants:
  - name: variant II
    change:
      - {elements: A-1, capacity_mw: 10}
      - {elements: 1-2, capacity_mw: 8}
      - {elements: 2-3, capacity_mw: 5}
  - name: variant III
    change:
      - {elements: 1-2, capacity_mw: 7}
      - {elements: 2-3, capacity_mw: 6}
    loads: [{node: 1, mw: 5}, {node: 2, mw: 1}, {node: 3, mw: 2}, {node: 4, mw: 4}]
