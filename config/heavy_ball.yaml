# An update law of your own. Loading this scenario runs the code in heavy_ball.py.
robots: {count: 6, layout: line, spacing: 1}
objective:
  - formation: {graph: ring, shape: circle, radius: 1}
  - anchor: {robot: all, shape: circle, radius: 1, centre: [0, 2], weight: 0.3}
update: {class: "heavy_ball.py:HeavyBall", params: {mu: 0.5}}
