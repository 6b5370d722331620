"""Reservoir fluids: laboratories' sheets, Eclipse 300 decks, plus fractions, and depletion."""
