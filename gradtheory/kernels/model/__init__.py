"""The free energy, its density roots and the influence parameters."""
