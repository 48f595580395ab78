# Every cost and every effect of spending here is invented.
kind: optimization
title: Where to spend on the open-pit supply (synthetic costs)
scheme: {path: open-pit-supply.yaml}
currency: EUR
energy_cost_per_mwh: 2500
budget_per_year: 60000
discount_rate: 0.08
limits:
  - {load: pumps, unavailability: 2e-5}
measures:
  - {name: second pump feeder, parallel: F1, capital_cost: 90000, life_years: 25}
  - {name: second crusher feeder, parallel: F2, capital_cost: 110000, life_years: 25}
  - {name: third incoming line, parallel: L1, capital_cost: 400000, life_years: 30}
  - name: armoured cable
    cost_per_year: 21000
    change: [{elements: C1, rate_per_year: [1.0, 1.3, 1.9]}]
spending:
  - {name: line patrols, elements: [F1, F2, F3], lowers: rate, halving_cost_per_year: 12000, floor: 0.3}
  - {name: standby crew, elements: [F3, S1, C1], lowers: repair, halving_cost_per_year: 25000, floor: 0.4}
