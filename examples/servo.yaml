# A servo with a position and a speed, as in Selivanov's code for CDC 2016.
version: 1
plant:
  A: [[0, 1], [0, -0.1]]
  B: [[0], [0.1]]
  x0: [1, 0]
controller:
  K: [[-3.75, -11.5]]
duration: 20s
