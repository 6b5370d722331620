"""Compiled numerics: arrays in, arrays and a status out.

Energies are divided by RT throughout, so `pressure` is p/RT in mol/m3 and `mu` has no unit. Importing this package,
`layout` or `store` does not load Numba.
"""
