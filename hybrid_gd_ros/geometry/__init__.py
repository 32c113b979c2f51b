"""Points and polygons in the plane, and in `floor` the walls and the routes round them."""
