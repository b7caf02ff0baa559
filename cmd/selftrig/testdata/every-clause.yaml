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
quantizer: {kind: zoom, M: 0.105, delta: 0.005, mu0: 1}
trigger: {sigma: 0.075, h: 1ms, tau_max: 180ms}
network:
  links:
    sensor-stm: delay 8ms 4ms 25% distribution normal loss 5% 30% duplicate 10% corrupt 3% reorder 20% gap 3
    sensor-controller: delay 3ms 2ms distribution paretonormal loss gemodel 5% 30% ordered outage 2s 2.2s seed 9
    stm-sensor: rate 2kbit 4 slot 2ms 8ms limit 1 loss state 2% 50%
    stm-controller: delay 5ms 3ms distribution pareto
    controller-plant: trace delays.txt unit ms rtt
  schedule:
    - {at: 4s, default: delay 1ms 1ms loss 2%}
