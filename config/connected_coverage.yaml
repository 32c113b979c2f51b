# Six robots cover two hot spots, but no link of their radio chain may grow past 1.1 m.
# The chain cannot reach the best places, so the run ends `limited`, with its links taut.
robots: {count: 6, layout: line, spacing: 0.5, centre: [4, 0.5]}
objective:
  - coverage:
      area: [[0, 0], [8, 0], [8, 4], [0, 4]]
      density:
        hot_spots:
          - {at: [1.2, 2.8], sigma: 0.7}
          - {at: [6.8, 2.4], sigma: 0.7}
        background: 0.03
      repartition: true
  - consensus: {graph: line, weight: 0.001}   # names the links, and hardly pulls
limits: {max_speed: 0.5, stay_connected: 1.1}
stop: {tolerance: 0.01}
