"""States in, rows through the kernels, statuses into words."""
