# The two tanks under bursts of loss: 9% of the messages, five in a row on average.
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
  # A link turns bad with 2% of its messages, and good again with 20%.
  default: delay 2ms loss gemodel 2% 20%
duration: 6s
seed: 1
