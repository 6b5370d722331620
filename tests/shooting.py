"""The critical nucleus of a pure Peng-Robinson fluid, by shooting. It takes nothing from gradtheory."""

from math import log, pi, sqrt

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

BOLTZMANN, AVOGADRO = 1.380649e-23, 6.02214076e23
R = BOLTZMANN * AVOGADRO


def shoot(Tc, pc, omega, kappa, T, p, droplet):
    """Return the barrier, the tension and radius of the surface of tension, and the density at the centre.

    The unknown is the packing u = b rho. Potentials are in RT, pressures in RT / b, and r in sqrt(kappa / b RT).
    """
    m, b = 0.37464 + 1.54226 * omega - 0.26992 * omega**2, 0.07779607390388846 * R * Tc / pc
    a = 0.4572355289213822 * (R * Tc) ** 2 / pc * (1 + m * (1 - sqrt(T / Tc))) ** 2 / (b * R * T)
    unit_p, unit_r = R * T / b, sqrt(kappa / (b * R * T))

    def pressure(u):
        return u / (1 - u) - a * u * u / (1 + 2 * u - u * u)

    def potential(u):
        attraction = a / sqrt(8) * log((1 + (1 + sqrt(2)) * u) / (1 + (1 - sqrt(2)) * u))
        return log(u / (1 - u)) - attraction + pressure(u) / u

    grid = np.linspace(0, 0.99, 991)
    unstable = grid[1:][np.diff(pressure(grid)) < 0]
    vapours, liquids = (1e-12, unstable[0]), (unstable[-1], 0.99)
    outer = brentq(lambda u: pressure(u) - p / unit_p, *(vapours if droplet else liquids), xtol=1e-16)
    inner = brentq(lambda u: potential(u) - potential(outer), *(liquids if droplet else vapours), xtol=1e-16)

    def change(r, y):  # of u, its slope, and the integral of (r u')^2
        return y[1], potential(max(y[0], 1e-300)) - potential(outer) - 2 * y[1] / r, (r * y[1]) ** 2

    def passes(r, y):
        return y[0] - outer

    def turns(r, y):
        return y[1]

    passes.terminal = turns.terminal = True
    short, far, start = outer, inner, 1e-4
    for _ in range(40):
        centre = (short + far) / 2
        bend = (potential(centre) - potential(outer)) / 3
        first = [centre + bend * start**2 / 2, bend * start, 0]
        shot = solve_ivp(change, (start, 100), first, "DOP853", events=(passes, turns), rtol=1e-11, atol=1e-13)
        short, far = (short, centre) if len(shot.t_events[0]) else (centre, far)
    work = 4 * pi / 3 * shot.y[2, -1] * unit_p * unit_r**3
    overpressure = (pressure(inner) - pressure(outer)) * unit_p
    sigma = (3 * work * overpressure**2 / (16 * pi)) ** (1 / 3)
    return {"barrier": work / (BOLTZMANN * T), "sigma": sigma, "radius": 2 * sigma / overpressure}, centre / b
