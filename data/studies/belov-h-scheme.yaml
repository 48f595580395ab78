# Belov and Tremyasov (2020), Table 1, on an H scheme that fits their Tables 2 and 3.
kind: scheme
title: Traction substation, oil breakers against SF6
name: oil breakers
alpha_step: 0.25
sources: [G1, G2]
elements:
  - {name: W1, from: G1, to: in1, catalogue: line-110kv, length_km: 5}
  - {name: W2, from: G2, to: in2, catalogue: line-110kv, length_km: 5}
  - {name: Q1, from: in1, to: bus1, catalogue: oil-breaker-110kv}
  - {name: Q2, from: in2, to: bus2, catalogue: oil-breaker-110kv}
  - {name: Q3, from: bus1, to: bus2, catalogue: oil-breaker-110kv}
  - {name: Q4, from: bus1, to: out1, catalogue: oil-breaker-110kv}
  - {name: Q5, from: bus2, to: out2, catalogue: oil-breaker-110kv}
  - {name: T1, from: out1, to: traction, catalogue: transformer-110kv}
  - {name: T2, from: out2, to: traction, catalogue: transformer-110kv}
loads:
  - {node: traction}
variants:
  - name: SF6 breakers
    change:
      - {elements: [Q1, Q2, Q3, Q4, Q5], catalogue: sf6-breaker-110kv}
