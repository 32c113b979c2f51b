# A term of your own. Loading this scenario runs the code in tether.py.
robots: {count: 4, layout: line, spacing: 2}
objective:
  - python:
      class: tether.py:Tether
      params: {home: [0, 3], pull: 0.5}
      beta: 0.5         # the pull; the tethers are convex and add nothing for certain
      K: 4.5            # the pull, plus at most 4 for a line of tethers
      depends: line     # whose blocks each robot's gradient reads
