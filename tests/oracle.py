"""A slow textbook model in NumPy that shares no code with the kernels, and brute-force searches on it."""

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
        pure, self.RT = mixture.model.pure, R * T
        a *= [own.attraction(T) for own in pure]
        self.a = (1 - self.kij) * np.sqrt(np.outer(a, a))
        self.b = 0.07779607390388846 * R * Tc / pc * [own.covolume_factor for own in pure]
        self.tau = np.array([[values.get(f"crowding:{i}/{j}", (0.0,))[0] for j in names] for i in names])
        # Each kind of site: its molecule, how many it has, whether it is a donor, and its own strength.
        sites = [
            (i, count, donor, volume * self.b[i] * np.expm1(min(own.bond_energy / self.RT, 25)))
            for i, own in enumerate(pure)
            for count, donor, volume in ((own.donors, 1, own.donor_volume), (own.acceptors, 0, own.acceptor_volume))
            if count
        ]
        owner, self.count, donor, strength = np.array(sites).reshape(-1, 4).T
        self.owner, self.delta = owner.astype(int), np.sqrt(np.outer(strength, strength)) * (donor != donor[:, None])
        self.cubic = not (self.tau.any() or self.delta.any())

    def _association(self, rho):
        """Return Wertheim's term, from the free part of each kind of site."""
        sites = rho[..., self.owner] * self.count
        bonds = self.delta * (sites / (1 - 1.9 * (rho @ self.b)[..., None] / 4))[..., None, :]
        X, unit = np.ones_like(sites), np.eye(len(self.owner))
        for sweep in range(200):
            bonded = np.einsum("...ab,...b", bonds, X)
            residual = X * (1 + bonded) - 1
            if sweep < 12:
                X = np.sqrt(X / (1 + bonded))
                continue
            step = np.linalg.solve(unit * (1 + bonded)[..., None] + X[..., None] * bonds, residual[..., None])[..., 0]
            X = np.where((X - step).real > 0.2 * X.real, X - step, 0.2 * X)
            if not np.any(np.abs(residual) > 1e-13):
                break
        return (sites * (np.log(X) - X / 2 + 0.5)).sum(-1)

    def free_energy(self, rho):
        """Return f in J/m3 for densities along the last axis, which may be complex."""
        N, B, C = rho.sum(-1), rho @ self.b, rho @ self.c
        A = np.einsum("...i,ij,...j", rho, self.a, rho)
        ideal = (rho * (np.log(rho) - 1)).sum(-1) - N * np.log(1 + C - B)
        if not self.cubic:
            plain = np.where((1 + C - B).real[..., None] > 0, rho / (1 + C)[..., None], 1.0)  # without the shift
            roots = np.sqrt(np.abs(self.tau))
            crowding = (plain * ((plain * self.b) @ (np.sign(self.tau) * roots)) * ((plain * self.b) @ roots)).sum(-1)
            ideal = ideal + (1 + C) * (crowding + (self._association(plain) if self.delta.any() else 0.0))
        return self.RT * ideal - A / (2 * ROOT2 * B) * np.log((1 + C + (1 + ROOT2) * B) / (1 + C + (1 - ROOT2) * B))

    def _by_packing(self, x, packing):
        """Return the densities and the pressure, for compositions in rows and packing fractions in columns."""
        rho = x[:, None] * (packing / ((x @ self.b)[:, None] - packing * (x @ self.c)[:, None]))[..., None]
        f = self.free_energy(rho * (1 + 1e-20j))
        return rho, f.imag / 1e-20 - f.real

    def _ln_fugacities_by_search(self, x, p):
        """Bracket the least and the greatest root on a grid, close in on both, and keep the better."""
        grid = np.tile(np.append(np.geomspace(1e-18, 0.02, 10), np.linspace(0.04, 0.995, 30)), (len(x), 1))
        above = self._by_packing(x, grid)[1] > p
        cell = np.stack([above.argmax(1), grid.shape[1] - (~above)[:, ::-1].argmax(1)], axis=1).clip(1, 39)
        low, high = (np.take_along_axis(grid, cell + side, 1) for side in (-1, 0))
        for _ in range(30):
            rho, pressure = self._by_packing(x, middle := np.sqrt(low * high))
            low, high = np.where(pressure > p, low, middle), np.where(pressure > p, middle, high)
        gibbs = (self.free_energy(rho) + p) / rho.sum(-1)
        rho, pressure = (values[np.arange(len(x)), gibbs.argmin(1)] for values in (rho, pressure))
        steps = 1e-20 * rho.sum(1)[:, None]
        mu = self.free_energy(rho[:, None] + 1j * np.minimum(steps, 1e-9 * rho)[..., None] * np.eye(x.shape[1])).imag
        mu /= np.minimum(steps, 1e-9 * rho)
        return (mu + ((p - pressure) / rho.sum(1))[:, None]) / self.RT

    def potentials(self, rho):
        """Return mu in J/mol, by complex steps."""
        steps = 1e-20 * rho
        return self.free_energy(rho + 1j * np.diag(steps)).imag / steps

    def ln_fugacities(self, x, p):
        """Return ln(x_i phi_i) on the root of least Gibbs energy, for compositions in rows. The shift cancels."""
        if not self.cubic:
            return self._ln_fugacities_by_search(np.maximum(x, 1e-200), p)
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
        z, random, trials = np.asarray(z), np.random.default_rng(0), trials if self.cubic else trials // 20
        plane = self.ln_fugacities(z[None], p)[0]
        near = z * np.exp(random.normal(size=(trials, len(z))) * np.geomspace(0.003, 5, trials)[:, None])
        x = np.vstack([near, random.dirichlet(np.full(len(z), 0.3), trials) + 1e-12, np.eye(len(z)) + 1e-9])
        least = np.inf
        for sweep in range(40 if self.cubic else 12):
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
