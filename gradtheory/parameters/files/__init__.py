"""Saved models, and the migration of each earlier version."""
