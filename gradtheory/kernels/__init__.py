"""Compiled numerics: arrays in, arrays and a status out.

Energies are divided by RT throughout, so `pressure` is p/RT in mol/m3 and `mu` has no unit. Numba is loaded only
when something has to be compiled.
"""
