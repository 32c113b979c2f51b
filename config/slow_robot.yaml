# Eight robots form a circle, and r5 is on a weak link: it sends its block only every 1 to 2 s.
# Only r5 and its two neighbours get lower gains. `hybrid-gd check slow_robot` shows them.
robots: {count: 8, layout: line, spacing: 0.5}
objective:
  - formation: {graph: ring, shape: circle, radius: 1}
  - anchor: {robot: all, shape: circle, radius: 1, centre: [0, 2], weight: 2}
timer:
  own:
    r5: {tau_min: 1, tau_max: 2}
limits: {max_speed: 0.5}
