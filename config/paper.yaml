# The paper's experiment with five agents: a scalar each, x(0, 0) = 2, β = 2 and K = 4.
robots: {count: 5, layout: point, centre: [2]}
objective:
  - quadratic:          # ½ xᵀQx + bᵀx; the eigenvalues of Q are 2, 2.5, 3, 3.5 and 4
      Q:
        - [2.8, 0.6, 0.4, 0.2, 0.0]
        - [0.6, 2.9, 0.2, 0.0, -0.2]
        - [0.4, 0.2, 3.0, -0.2, -0.4]
        - [0.2, 0.0, -0.2, 3.1, -0.6]
        - [0.0, -0.2, -0.4, -0.6, 3.2]
      b: [1.5, 4, 2.5, 5, 3]
timer: {tau_max: paper}   # β²/(3K³ + 1) = 21 ms, with gain 1 and tau_min half of it
