# Six robots leave one room and cover a flat. Each serves the floor that is nearest along the floor.
map: maps/flat.yaml
robots: {count: 6, layout: grid, spacing: 0.5, centre: [1.3, 1]}
objective:
  - coverage: {area: map}
base: {preset: turtlebot3, pose: mocap}
limits: {radius: 0.11}
stop: {tolerance: 0.01}
