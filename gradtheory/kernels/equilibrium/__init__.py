"""Saturation, stability, flash, and bubble and dew points."""
