# Six differential-drive robots, facing anywhere, form a hexagon.
# Each is coupled to its two neighbours on a ring. Only r1 and r4 know where the hexagon belongs.
robots:
  - {name: r1, start: [1.4, -1.1], heading: random}
  - {name: r2, start: [0.5, -0.5], heading: random}
  - {name: r3, start: [-1.5, 1.1], heading: random}
  - {name: r4, start: [-1.6, -0.4], heading: random}
  - {name: r5, start: [-1.2, -1.2], heading: random}
  - {name: r6, start: [-0.3, -1.2], heading: random}
objective:
  - formation: {graph: ring, shape: circle, spacing: 0.8}
  - anchor: {robot: [r1, r4], at: {r1: [0.8, 0], r4: [-0.8, 0]}}
base: turtlebot3        # `run` simulates these; robot.launch.py drives real ones
limits:
  radius: 0.11          # a Burger's; bodies are kept apart
  workspace: [[-2, -1.5], [2, -1.5], [2, 1.5], [-2, 1.5]]
timer: {tau_max: 0.2}
stop: {tolerance: 0.005}
