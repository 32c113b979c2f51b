# Eight robots swap places across a circle. Each turns right as the others near, so they pass
# as on a roundabout.
robots: {count: 8, layout: circle, radius: 1, heading: random}
objective:
  - anchor:
      robot: all
      at:
        r1: [-1, 0]
        r2: [-0.7071, -0.7071]
        r3: [0, -1]
        r4: [0.7071, -0.7071]
        r5: [1, 0]
        r6: [0.7071, 0.7071]
        r7: [0, 1]
        r8: [-0.7071, 0.7071]
base: turtlebot3
limits:
  radius: 0.11
  workspace: [[-1.4, -1.4], [1.4, -1.4], [1.4, 1.4], [-1.4, 1.4]]
stop: {tolerance: 0.005}
