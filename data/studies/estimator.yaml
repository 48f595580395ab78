# The fault tree of a state estimator, after Kolosok, Korkina and Tikhonov, "A reliability analysis
# of state estimation software based on SCADA and WAMS" (2018). Copy it and point it at your log.
# The log here is synthetic. Its last window has the counts of the paper's case study.
kind: estimator
title: State estimator (published tree, synthetic run log)
log: {path: estimator-runs-synthetic.csv, timezone: UTC}
window_h: 6
run_interval_s: 40

# Level 1: the system, in three designs.
designs: {linear: linear_fails, non-linear: nonlinear_fails, reserved: reserved_fails}
in_service: reserved

gates:
  linear_fails: {label: Linear estimator fails, or: [measurements, network, algorithms_linear]}
  nonlinear_fails: {label: Non-linear estimator fails, or: [measurements, network, algorithms_nonlinear]}
  reserved_fails: {label: Estimator with reserves fails, or: [measurements, network, algorithms_reserved]}

  # Level 2: indicators.
  measurements: {label: No measurements, and: [phasors, telemetry, archive_server]}
  network: {label: No network model, or: [telesignals, database_server, network_algorithm]}
  algorithms_linear: {label: Linear algorithms fail, or: [observability_linear, a_priori, linear_algorithm]}
  algorithms_nonlinear:
    label: Non-linear algorithms fail
    or: [observability_nonlinear, a_posteriori, nonlinear_algorithm]
  algorithms_reserved: {label: Reserved algorithms fail, or: [both_observability, both_checks, both_solvers]}

  # Level 3: elements.
  phasors: {label: Phasor measurements lost, or: [pdc, wams_software]}
  pdc: {label: Phasor data concentrator fails, or: [pmu, wams_channel]}
  telemetry: {label: Telemetry lost, or: [snapshot_lost, scada_hardware, scada_software]}
  telesignals: {label: Telesignals lost, or: [telesignal_failure, scada_hardware, scada_software]}
  observability_linear: {label: Not observable by phasors, or: [phasors, observability_algorithm]}
  a_priori: {label: A priori bad-data check fails, or: [doubtful, critical, a_priori_algorithm]}
  a_posteriori: {label: A posteriori bad-data check fails, or: [critical, a_posteriori_algorithm]}
  both_observability: {label: Both observability analyses fail, and: [observability_linear, observability_nonlinear]}
  both_checks: {label: Both bad-data checks fail, and: [a_priori, a_posteriori]}
  both_solvers: {label: Both solvers fail, and: [linear_algorithm, nonlinear_algorithm]}

# Level 4: events. Without a log, replace each `column` by a count, such as `count: 3, of: 540`.
events:
  snapshot_lost: {label: SCADA snapshot lost, column: snapshot_lost}
  telesignal_failure: {label: Telesignal failure, column: telesignal_failure}
  doubtful: {label: Doubtful measurements, column: doubtful}
  critical: {label: Critical measurements, column: critical}
  scada_software: {label: SCADA software, per_month: 1}
  scada_hardware: {label: SCADA server, per_year: 1}
  archive_server: {label: Snapshot archive server, per_year: 1}
  database_server: {label: Network database server, per_year: 1}
  wams_software: {label: WAMS acquisition software, per_month: 2}
  pmu: {label: PMU fault, probability: 0.0879}
  wams_channel: {label: WAMS channel, count: 500, of: 180000}
  network_algorithm: {label: Network-forming algorithm, probability: 1e-4}
  observability_algorithm: {label: Linear observability algorithm, probability: 1e-4}
  observability_nonlinear: {label: Non-linear observability algorithm, probability: 1e-4}
  a_priori_algorithm: {label: A priori check algorithm, probability: 1e-4}
  a_posteriori_algorithm: {label: A posteriori check algorithm, probability: 1e-4}
  linear_algorithm: {label: Linear solver, probability: 1e-4}
  nonlinear_algorithm: {label: Non-linear solver, probability: 1e-4}

# Level 5: countermeasures. The paper names them but gives no effects: the events that each acts
# on, and how much, are illustrative. Put in your own.
countermeasures:
  - {name: RTU reservation, events: [snapshot_lost, telesignal_failure], reserve: true}
  - {name: PMU reservation, events: [pmu], reserve: true}
  - {name: Channel reservation, events: [wams_channel], reserve: true}
  - {name: Stand-by servers, events: [scada_hardware, archive_server, database_server], reserve: true}
  - {name: Calibration of equipment, events: [pmu, doubtful], removes: 0.5}
  - {name: Optical instrument transformers, events: [pmu], removes: 0.5}
  - {name: Optical fibre, events: [wams_channel], removes: 0.5}
  - {name: Technical support, events: [wams_channel, wams_software], removes: 0.5}
  - {name: Licensed server software, events: [scada_software], removes: 0.5}
  - {name: Advanced software, events: [wams_software], removes: 0.5}
  - {name: Network decomposition, events: [linear_algorithm, nonlinear_algorithm], removes: 0.5}
