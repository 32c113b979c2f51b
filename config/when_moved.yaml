# A ring of 20 in which only r1 is far from its place. A robot sends its block only when it has
# moved by more than the threshold, so most robots are quiet most of the time.
robots:
  - {name: r1, start: [6, 0]}
  - {name: r2, start: [2.853, 0.927]}
  - {name: r3, start: [2.427, 1.763]}
  - {name: r4, start: [1.763, 2.427]}
  - {name: r5, start: [0.927, 2.853]}
  - {name: r6, start: [0, 3]}
  - {name: r7, start: [-0.927, 2.853]}
  - {name: r8, start: [-1.763, 2.427]}
  - {name: r9, start: [-2.427, 1.763]}
  - {name: r10, start: [-2.853, 0.927]}
  - {name: r11, start: [-3, 0]}
  - {name: r12, start: [-2.853, -0.927]}
  - {name: r13, start: [-2.427, -1.763]}
  - {name: r14, start: [-1.763, -2.427]}
  - {name: r15, start: [-0.927, -2.853]}
  - {name: r16, start: [0, -3]}
  - {name: r17, start: [0.927, -2.853]}
  - {name: r18, start: [1.763, -2.427]}
  - {name: r19, start: [2.427, -1.763]}
  - {name: r20, start: [2.853, -0.927]}
objective:
  - formation: {graph: ring, shape: circle, radius: 3}
  - anchor: {robot: all, shape: circle, radius: 3, centre: [0, 0], weight: 0.5}
timer:
  talk: {threshold: 0.002}
stop: {tolerance: 0.03}
