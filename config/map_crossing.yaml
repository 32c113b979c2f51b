# A wedge crosses a flat. It breaks ranks for each of two doors, and forms again beyond it.
map: maps/flat.yaml
robots: {count: 5, layout: wedge, spacing: 0.45, centre: [1.2, 1]}
objective:
  - formation: {graph: ring, shape: wedge, spacing: 0.45}
mission:
  - go: [6.7, 4, 1.57]
base: {preset: turtlebot3, pose: mocap}
limits: {radius: 0.11}
stop: {tolerance: 0.01}
