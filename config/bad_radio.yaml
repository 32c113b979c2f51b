# A rehearsal for a field day: a fifth of the messages are lost, the rest take 30 ± 20 ms, and r3
# is out of range for five seconds. The team goes on without it and takes it back.
robots: {count: 6, layout: random, spacing: 2}
objective:
  - formation: {graph: ring, shape: circle, spacing: 1}
  - anchor: {robot: all, shape: circle, spacing: 1, centre: [0, 0], weight: 0.5}
on_peer_lost: continue
faults:
  loss: 0.2
  delay: 0.03
  jitter: 0.02
  outages: [{robot: r3, from: 2, to: 7}]
