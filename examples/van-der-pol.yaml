# A Van der Pol oscillator under a nonlinear law: formulas, with constants that you supply.
version: 1
plant:
  states: [p, v]
  inputs: [u]
  parameters: {m: 1}
  f:
    - v
    - m*(1 - p^2)*v - p + u
  x0: [0.3, -0.2]
controller:
  g: [-m*(1 - p^2)*v - p - 2*v]   # leaves p'' + 2p' + 2p = 0
constants:
  norm: 2
  T: [[1, 0], [1, 1]]             # in which that loop is a rotation that shrinks at rate 1
  c: 1
  d1: 2.5
  d2: 1.42
  alpha: 5.2
  beta: 5.2                       # for the robust protocol alone
  R1: 0.6
  R2: 0.6
