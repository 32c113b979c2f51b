# Eight robots leave one corner and cover an L-shaped room with two hot spots.
# Each recomputes its Voronoi cell at every jump, so the team reaches a local optimum.
robots: {count: 8, layout: grid, spacing: 0.3, centre: [0.6, 0.6]}
objective:
  - coverage:
      area: [[0, 0], [6, 0], [6, 2.5], [3, 2.5], [3, 4], [0, 4]]
      density:
        hot_spots:
          - {at: [4.8, 1.2], sigma: 0.7}
          - {at: [1.3, 2.9], sigma: 0.6}
        background: 0.1   # a hot spot's peak is 1
      repartition: true
limits: {max_speed: 0.5}
stop: {tolerance: 0.01}
