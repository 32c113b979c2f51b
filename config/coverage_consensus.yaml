# Six robots cover a field, while a weak consensus term keeps radio neighbours close.
# The field is divided once, so the objective is a strongly convex quadratic.
robots: {count: 6, layout: circle, radius: 0.5, centre: [1, 1]}
objective:
  - coverage: {area: [[0, 0], [6, 0], [6, 4], [0, 4]]}
  - consensus: {graph: ring, weight: 0.15}
