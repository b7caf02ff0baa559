# An inverted pendulum on a cart, linearized, as in Selivanov's code for CDC 2016.
version: 1
plant:                        # the cart's position and speed, the angle and its rate
  A:
    - [0, 1, 0, 0]
    - [0, 0, -1, 0]
    - [0, 0, 0, 1]
    - [0, 0, 3.3333333333333335, 0]
  B: [[0], [0.1], [0], [-0.03333333333333333]]
  x0: [0.98, 0, 0.2, 0]
controller:
  K: [[2, 12, 378, 210]]
duration: 30s
