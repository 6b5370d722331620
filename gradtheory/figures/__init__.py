"""Every plot, on one style."""
