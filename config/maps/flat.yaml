# A flat of 8 m by 5 m, drawn for this package, in the format of Nav2's map_server.
image: flat.pgm
mode: trinary
resolution: 0.05
origin: [-0.2, -0.2, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
