# A one-link arm held upright against gravity: a mechanical plant in Lur'e form.
version: 1
plant:                        # angle'' = 9.81 sin(angle) - 0.5 angle' + u
  A: [[0, 1], [9.81, -0.5]]
  B: [[0], [1]]
  xi: [0, 9.81]
  eta: [1, 0]
  phi: sin(z) - z
  R0: 1                       # radians
  x0: [0.4, 0]
controller:
  lqr: {Q: [10, 1], R: 0.1}
