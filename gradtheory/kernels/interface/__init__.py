"""The tension and the density profile between two phases."""
