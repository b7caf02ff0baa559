# The unstable batch reactor with four states and two inputs, as in ETCetera's examples.
version: 1
plant:
  A:
    - [1.38, -0.208, 6.715, -5.676]
    - [-0.581, -4.29, 0, 0.675]
    - [1.067, 4.273, -6.654, 5.893]
    - [0.048, 4.273, 1.343, -2.104]
  B: [[0, 0], [5.679, 0], [1.136, -3.146], [1.136, 0]]
  x0: [1, -1, -1, 1]
controller:
  K:
    - [0.036, -0.5373, -0.3344, -0.0147]
    - [1.6301, 0.5716, 0.8285, -0.2821]
duration: 6s
