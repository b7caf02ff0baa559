# The two tanks with nothing given but the plant and the weights of an LQR.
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
