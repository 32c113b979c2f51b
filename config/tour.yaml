# The demo. Six robots form a wedge, drive, turn, and change into a circle.
robots: {count: 6, layout: random, spacing: 0.7, centre: [-1.6, -0.6], heading: random, seed: 3}
objective:
  - formation: {graph: ring, shape: wedge, spacing: 0.5, assign: true}
update: momentum
mission:
  - go: [0.6, -0.6]
  - go: [1.6, 0.6, 1.57]
  - objective:
      - formation: {graph: ring, shape: circle, spacing: 0.6, assign: true}
base: {preset: turtlebot3, pose: mocap}
limits:
  radius: 0.11
  workspace: [[-3, -2], [3, -2], [3, 2], [-3, 2]]
stop: {tolerance: 0.01}
