# The two tanks under the robust protocol, certified for 20 ms of delay, with every message sent three times.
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
  lqr: {Q: 1, R: 1}
protocol:
  kind: robust
  delay_budget: 20ms          # from a sample to its input, over two links
  copies: 3
  spacing: 1ms
network:
  default: delay 5ms 2ms loss 2%
