# The paper's two tanks under the zooming quantizer: 100 samples in 6 s.
version: 1
plant:                        # x' = Ax + Bu + xi phi(eta'x)
  A: [[-1, 1], [1, -1]]
  B: [[1], [0]]
  xi: [1, -1]
  eta: [-1, 1]
  phi: 2*sqrt(1+z) - 2 - z    # the flow in the pipe, less its linear part
  R0: 0.45                    # the constants hold for |eta'x| < R0
  x0: [0.1, -0.2]
controller:
  K: [[-0.7979, -0.6163]]     # u = Kq
constants:
  kappa: [-0.17, 0.35]        # bounds on the slope of phi
  c: 0.4                      # the closed loop contracts at this rate
  theta_cl: [1, 0.518]        # in the infinity norm with these weights
  d1: 0                       # the open loop grows at most at this rate
  theta_op: [1, 1]            # in the infinity norm with these weights
quantizer: {kind: zoom, M: 0.105, delta: 0.005, mu0: 1}
trigger: {sigma: 0.075, h: 1ms, tau_max: 180ms}
duration: 6s
seed: 1
