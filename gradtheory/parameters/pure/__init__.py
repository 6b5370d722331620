"""A component's a(T), sites, shift and kappa."""
