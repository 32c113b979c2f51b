"""The experiments of Hendrickson, Hustig-Schultz, Hale and Sanfelice, arXiv:2104.10113."""
