"""A slow textbook Peng-Robinson model in NumPy that shares no code with the kernels, and brute-force searches on it."""

import numpy as np

R = 8.314462618
ROOT2 = np.sqrt(2.0)


class Oracle:
    """A mixture's equation of state at one temperature."""

    def __init__(self, mixture, T):
        values = mixture.parameters(T)
        names = mixture.names
        Tc, pc, omega, self.c = (
            np.array([values[f"{key}:{name}"].value for name in names]) for key in ("Tc", "pc", "omega", "shift")
        )
        light = 0.37464 + 1.54226 * omega - 0.26992 * omega**2
        heavy = 0.379642 + 1.48503 * omega - 0.164423 * omega**2 + 0.016666 * omega**3
        alpha = (1 + np.where(omega <= 0.491, light, heavy) * (1 - np.sqrt(T / Tc))) ** 2
        a = 0.4572355289213822 * (R * Tc) ** 2 / pc * alpha
        self.kij = np.zeros((len(names), len(names)))
        for i, j in zip(*np.triu_indices(len(names), 1), strict=True):
            self.kij[i, j] = self.kij[j, i] = values[f"kij:{names[i]}/{names[j]}"].value
        self.a, self.b, self.RT = (1 - self.kij) * np.sqrt(np.outer(a, a)), 0.07779607390388846 * R * Tc / pc, R * T

    def free_energy(self, rho):
        """Return f in J/m3 for densities along the last axis, which may be complex."""
        N, B, C = rho.sum(-1), rho @ self.b, rho @ self.c
        A = np.einsum("...i,ij,...j", rho, self.a, rho)
        ideal = (rho * (np.log(rho) - 1)).sum(-1) - N * np.log(1 + C - B)
        return self.RT * ideal - A / (2 * ROOT2 * B) * np.log((1 + C + (1 + ROOT2) * B) / (1 + C + (1 - ROOT2) * B))

    def potentials(self, rho):
        """Return mu in J/mol, by complex steps."""
        steps = 1e-20 * rho
        return self.free_energy(rho + 1j * np.diag(steps)).imag / steps

    def ln_fugacities(self, x, p):
        """Return ln(x_i phi_i) on the root of least Gibbs energy, for compositions in rows. The shift cancels."""
        pull = x @ self.a
        a, b = (pull * x).sum(1), x @ self.b
        A, B = a * p / self.RT**2, b * p / self.RT
        # In w = B/Z the liquid root keeps its digits at any pressure.
        cubic = np.stack([(A / B - 1 - B), (2 - A / B + 3 * B), 1 - B, -B], axis=1)
        companion = np.zeros((len(x), 3, 3))
        companion[:, 0], companion[:, 1, 0], companion[:, 2, 1] = -cubic[:, 1:] / cubic[:, :1], 1, 1
        roots = np.linalg.eigvals(companion)
        w = np.where((np.abs(roots.imag) < 1e-12) & (roots.real > -1e-14) & (roots.real < 1), roots.real, np.nan)
        k3, k2, k1, k0 = cubic.T[:, :, None]
        for _ in range(3):
            w = w - (((k3 * w + k2) * w + k1) * w + k0) / ((3 * k3 * w + 2 * k2) * w + k1)
        attraction = (A / B)[:, None] / (2 * ROOT2) * np.log((1 + (1 + ROOT2) * w) / (1 + (1 - ROOT2) * w))
        Z, repulsion = B[:, None] / w, np.log(B[:, None] * (1 - w) / w)
        best = np.arange(len(x)), np.nanargmin(Z - repulsion - attraction, axis=1)
        Z, repulsion, attraction, size = (
            Z[best][:, None],
            repulsion[best][:, None],
            attraction[best][:, None],
            self.b / b[:, None],
        )
        return np.log(x) + size * (Z - 1) - repulsion - attraction * (2 * pull / a[:, None] - size)

    def least_distance(self, z, p, trials=600):
        """Return the least tangent-plane distance from z that random trials and substitution find."""
        z, random = np.asarray(z), np.random.default_rng(0)
        plane = self.ln_fugacities(z[None], p)[0]
        near = z * np.exp(random.normal(size=(trials, len(z))) * np.geomspace(0.003, 5, trials)[:, None])
        x = np.vstack([near, random.dirichlet(np.full(len(z), 0.3), trials) + 1e-12, np.eye(len(z)) + 1e-9])
        least = np.inf
        for sweep in range(40):
            x = np.maximum(x / x.sum(1, keepdims=True), 1e-300)
            excess = self.ln_fugacities(x, p) - plane
            distance = (x * excess).sum(1)
            least = min(least, distance.min())
            keep = slice(None, None, 8) if sweep == 1 else slice(None)
            ln_x = (np.log(x) - excess)[np.argsort(distance)][keep]
            x = np.exp(ln_x - ln_x.max(1, keepdims=True))
        return least

    def binary_tension(self, state, planes=1500, points=700):
        """Return sigma for beta = 0, from a search of each whole plane on nested grids."""
        light, dense = (phase.molar_density * np.asarray(phase.x) for phase in (state.light, state.dense))
        k, mu = np.sqrt(np.diag(state.kappa)), self.potentials(light)
        u = (np.arange(planes) + 0.5) / planes
        low, high = sorted([k @ light, k @ dense])
        s = (low + (high - low) * u**2)[:, None]
        logit = np.tile(4 * np.sinh(np.linspace(-3, 3, points)), (planes, 1))
        for _ in range(4):
            rho = np.stack([s / (1 + np.exp(-logit)) / k[0], s / (1 + np.exp(logit)) / k[1]], axis=-1)
            with np.errstate(invalid="ignore"):
                potential = self.free_energy(rho) - rho @ mu + state.p
            best = np.clip(np.nanargmin(potential, axis=1), 1, logit.shape[1] - 2)
            logit = np.linspace(*(logit[np.arange(planes), best + side] for side in (-1, 1)), 41, axis=1)
        return np.mean(np.sqrt(2 * np.abs(np.nanmin(potential, axis=1))) * 2 * u) * (high - low)
