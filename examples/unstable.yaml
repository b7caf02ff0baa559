# The unstable two-state plant of the event-triggered literature, as in ETCetera's examples.
version: 1
plant:
  A: [[0, 1], [-2, 3]]
  B: [[0], [1]]
  x0: [1, -1]
controller:
  K: [[1, -4]]
duration: 15s
