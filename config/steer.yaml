# Five robots form a wedge and wait to be sent somewhere. Run it with --view, and click the floor.
robots: {count: 5, layout: line, spacing: 0.5, centre: [-2, 0]}
objective:
  - formation: {graph: ring, shape: wedge, spacing: 0.5, assign: true}
update: momentum
base: {preset: turtlebot3, pose: mocap}
limits:
  radius: 0.11
  workspace: [[-4, -2.5], [4, -2.5], [4, 2.5], [-4, 2.5]]
  obstacles: [[[-0.3, -1], [0.3, -1], [0.3, 0.2], [-0.3, 0.2]]]
stop: {stay: true, tolerance: 0.01}
