# Five points agree on where to meet. With no anchor β is 0, and they meet at the mean of the starts.
robots:
  - {name: r1, start: [0, 0]}
  - {name: r2, start: [4, 0.5]}
  - {name: r3, start: [5, 3]}
  - {name: r4, start: [2, 4.5]}
  - {name: r5, start: [-1, 2]}
objective:
  - consensus: {graph: ring}
