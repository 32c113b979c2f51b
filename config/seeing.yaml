# Three robots with lidars cross a room, among a bin, a crate and a walker that are on no map.
# `hybrid-gd run seeing` shows it. `simulate` moves points, which see nothing.
robots: {count: 3, layout: wedge, spacing: 0.5, centre: [0.8, 1.5]}
objective:
  - formation: {graph: ring, shape: wedge, spacing: 0.5}
mission:
  - go: [5.2, 1.5]
base: {preset: turtlebot3, pose: mocap, scan_topic: scan}
limits:
  radius: auto
  workspace: [[0, -0.5], [6, -0.5], [6, 3.5], [0, 3.5]]
simulation:
  obstacles:
    - [[2.2, 1.3], [2.37, 1.4], [2.37, 1.6], [2.2, 1.7], [2.03, 1.6], [2.03, 1.4]]
    - [[3.3, 0.2], [3.9, 0.4], [3.75, 0.85], [3.15, 0.65]]
  walkers:
    - {path: [[4.3, -0.2], [4.3, 3.2]], speed: 0.6}
stop: {tolerance: 0.01}
