"""Salts, and what they do to water and its pairs."""
