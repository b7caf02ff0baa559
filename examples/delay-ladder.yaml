# The two tanks while the delay climbs from 0 to 400 ms, a step every 1.5 s.
version: 1
plant:
  A: [[-1, 1], [1, -1]]
  B: [[1], [0]]
  xi: [1, -1]
  eta: [-1, 1]
  phi: 2*sqrt(1+z) - 2 - z
  R0: 0.45
  x0: [0.1, -0.2]
controller:
  K: [[-0.7979, -0.6163]]
constants:
  kappa: [-0.17, 0.35]
  c: 0.4
  theta_cl: [1, 0.518]
  d1: 0
  theta_op: [1, 1]
quantizer: {kind: log, rho: 0.85, chi0: 0.1166}
trigger: {sigma: 0.25, h: 10us, tau_max: 180ms, min_interval: 1ms}
network:
  schedule:                   # each entry sets the links from its time on
    - {at: 1.5s, default: delay 5ms}
    - {at: 3s, default: delay 20ms}
    - {at: 4.5s, default: delay 100ms}
    - {at: 6s, default: delay 400ms}
duration: 9s
seed: 1
