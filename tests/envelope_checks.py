"""Checks of an envelope that do not use its tracer: flashes on both sides, and a critical point on the oracle."""

import numpy as np
from oracle import Oracle

CRITICAL_PACKING = 0.25307659
OFFSETS = np.array([1e-4, 1e-6, 1e-8, 1e-10])  # the smaller ones are for feeds that are nearly pure
SHALLOWEST = 1e-9  # in RT; a split that gains less lies within the last of those offsets, and near round-off


def too_alike(envelope):
    """Tell for each point whether the phases' compositions are too close for a flash to fall between its edges."""
    x, y = (np.maximum(phase, 1e-300) for phase in (envelope.x, envelope.y))
    return np.sum((x - y) * np.log(x / y), axis=1) < SHALLOWEST


def sides_disagree(mixture, envelope, every=5):
    """Flash on both sides of some points. Return those that do not part one phase from several, and the count."""
    place = np.stack([10 * np.log(envelope.T), np.log(envelope.p)], axis=1)
    steps = np.diff(place, axis=0)
    smooth = (np.linalg.norm(steps, axis=1) > 1e-6) & (np.diff(envelope.curve) == 0)
    chosen = 1 + np.flatnonzero(smooth[:-1] & smooth[1:] & ~too_alike(envelope)[1:-1])[::every]
    normal = (steps[chosen - 1] + steps[chosen])[:, ::-1] * [1, -1]
    normal /= np.linalg.norm(normal, axis=1, keepdims=True)
    pending = np.arange(len(chosen))
    for offset in OFFSETS:
        moved = place[chosen[pending]] + offset * np.array([1, -1])[:, None, None] * normal[pending]
        status = mixture.solve(T=np.exp(moved[..., 0] / 10), p=np.exp(moved[..., 1]), z=envelope.z, method=None).status
        single, split = np.isin(status, ["single_phase", "supercritical"]), np.isin(status, ["ok", "three_phases"])
        pending = pending[~(single.any(axis=0) & split.any(axis=0))]
    return [(float(envelope.T[k]), float(envelope.p[k])) for k in chosen[pending]], len(chosen)


def _critical_conditions(oracle, rho):
    """Return the least eigenvalue of the scaled Hessian, and the cubic form along its vector."""
    n, h, root = len(rho), 1e-4, np.sqrt(rho)

    def mu(states):
        steps = 1e-20 * states
        return oracle.free_energy(states[:, None] + 1j * steps[:, None] * np.eye(n)).imag / steps / oracle.RT

    by_log = (mu(rho * np.exp(h * np.eye(n))) - mu(rho * np.exp(-h * np.eye(n)))) / (2 * h)
    scaled = by_log * root / root[:, None]
    # The Hessian is symmetric, and the side that moves the more plentiful component has less noise.
    values, vectors = np.linalg.eigh(np.where(rho[:, None] >= rho, scaled, scaled.T))
    way = vectors[:, 0] * root * root.sum() * np.sign(vectors[:, 0] @ (root * oracle.b))
    way *= 1e-3 / np.max(np.abs(way / rho))
    along = mu(rho + np.array([[-1], [0], [1]]) * way) @ way
    return np.array([values[0], (along[0] - 2 * along[1] + along[2]) / (way @ (way / rho)) ** 1.5])


def critical_point(mixture, z, T, density):
    """Solve Heidemann and Khalil's conditions (1980) by Newton's method, and return T and p."""
    for _ in range(12):
        oracle, warmer = Oracle(mixture, T), Oracle(mixture, T * (1 + 1e-4))
        here = _critical_conditions(oracle, density * z)
        moved = [_critical_conditions(warmer, density * z), _critical_conditions(oracle, density * z * (1 + 1e-4))]
        step = -1e-4 * np.linalg.solve((np.array(moved) - here).T, here)
        T, density = T * (1 + step[0]), density * (1 + step[1])
        if np.abs(step).max() < 1e-5:
            f = Oracle(mixture, T).free_energy(density * z * (1 + 1e-20j))
            return T, f.imag / 1e-20 - f.real
    return np.nan, np.nan


def critical_errors(mixture, envelope):
    """Return each critical point's greater relative error, in T or in p."""
    errors = []
    for k in np.flatnonzero(envelope.kind == "critical"):
        T, p = critical_point(mixture, envelope.z, 1.001 * envelope.T[k], 0.995 * envelope.states.molar_densities[k, 0])
        errors.append(float(np.max(np.abs([envelope.T[k] / T - 1, envelope.p[k] / p - 1]))))
    return errors


def are_two_liquids(mixture, solved):
    """Tell for each solved state whether both phases are denser than critical, and have an isotherm with a loop."""
    Tc, found = np.array([component.Tc for component in mixture.components]), []
    phases = np.stack([solved.x, solved.y], axis=1)
    for T, x, density in zip(solved.T[solved.ok], phases[solved.ok], solved.molar_densities[solved.ok], strict=True):
        dense = np.all(x @ (Tc > T) > 0.5) and np.all(density * (x @ mixture.model.covolumes) > 0.15)
        if dense:
            oracle = Oracle(mixture, T)
            rho, pressure = oracle._by_packing(np.maximum(x, 1e-100), CRITICAL_PACKING * np.array([[1, 1 + 1e-6]]))
            dense = np.all(density > rho[:, 0].sum(axis=1)) and np.all(np.diff(pressure) < 0)
        found.append(dense)
    return np.array(found, dtype=bool)
