"""Where robots may drive: walls from a map and from polygons, and the ways round them."""
