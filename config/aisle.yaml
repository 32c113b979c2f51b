# Four robots reverse their order in an aisle that is one robot wide. The timer plans who waits in
# which of the two bays, and who goes first.
robots:
  - {name: r1, start: [0.3, 0.25]}
  - {name: r2, start: [0.8, 0.25]}
  - {name: r3, start: [3.2, 0.25], heading: 3.14}
  - {name: r4, start: [3.7, 0.25], heading: 3.14}
objective:
  - anchor:
      robot: all
      at: {r1: [3.7, 0.25], r2: [3.2, 0.25], r3: [0.8, 0.25], r4: [0.3, 0.25]}
base: {preset: turtlebot3, pose: mocap}
limits:
  radius: 0.11
  workspace:
    [[0, 0], [2.2, 0], [2.2, -0.5], [2.7, -0.5], [2.7, 0], [4, 0],
     [4, 0.5], [1.8, 0.5], [1.8, 1], [1.3, 1], [1.3, 0.5], [0, 0.5]]
stop: {tolerance: 0.01}
