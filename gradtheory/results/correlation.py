"""A tension against T as a formula to paste, fitted to the model's own values."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from ..errors import InputError, checked, choose
from ..kernels import layout
from ..parameters.curve import Array
from ..parameters.model import Model
from ..quantities import in_si
from ..solver.arguments import as_numbers
from ..solver.states import States
from .notebook import ShownAsText
from .solutions import Solutions, flagged_rows, row_error, warn

if TYPE_CHECKING:
    import pandas as pd

POINTS, DIGITS = 161, 10  # every second point is fitted to, and all are compared
CLOSE, FAR = 1e-3, 0.01  # a form gets no more terms than it needs to come so close; past the latter it warns
RIDGE = 1e-3
_STARTS = ([1.25], [1.25, 2.5], [1.0, 1.5, 3.0])


def _sum_of_powers(values: Array, Tc: float, T: Array) -> Array:
    return np.asarray(np.maximum(1 - T[..., None] / Tc, 0) ** values[1::2] @ values[::2])


def _dippr(values: Array, Tc: float, T: Array) -> Array:
    return np.asarray(values[0] * np.maximum(1 - T / Tc, 0) ** Polynomial(values[1:])(np.minimum(T / Tc, 1)))


def _polynomial(values: Array, Tc: float, T: Array) -> Array:
    return np.asarray(Polynomial(values)(T))


def _fit_powers(Tc: float, T: Array, sigma: Array) -> Iterator[Array]:
    from scipy.optimize import least_squares

    def solved(powers: Array) -> tuple[Array, Array]:
        terms = (1 - T[:, None] / Tc) ** powers / sigma[:, None]
        # A little ridge keeps two terms from growing huge and cancelling.
        held, wanted = np.vstack([terms, RIDGE * np.diag(terms.max(axis=0))]), np.pad(np.ones(len(T)), (0, len(powers)))
        factors = np.linalg.lstsq(held, wanted)[0].astype(float)
        return factors, held @ factors - wanted

    for start in _STARTS:
        powers = least_squares(lambda own: solved(own)[1], start, bounds=(0.3, 10), gtol=1e-14).x
        yield np.column_stack([solved(powers)[0], powers]).ravel()


def _fit_dippr(Tc: float, T: Array, sigma: Array) -> Iterator[Array]:
    terms = np.column_stack([np.ones(len(T)), np.log(1 - T[:, None] / Tc) * np.vander(T / Tc, 4, increasing=True)])
    for count in range(2, 6):
        values = np.linalg.lstsq(terms[:, :count], np.log(sigma), rcond=1e-6)[0]
        if abs(values[0]) < 30:
            yield np.concatenate([np.exp(values[:1]), values[1:], np.zeros(5 - count)])


def _fit_polynomial(Tc: float, T: Array, sigma: Array) -> Iterator[Array]:
    for degree in range(1, 7):
        yield Polynomial.fit(T, sigma, degree, w=1 / sigma).convert().coef.astype(float)


#: Each form's title, its function, and its fits from the fewest terms up.
FORMS: dict[str, tuple[str, Callable[..., Array], Callable[..., Iterator[Array]]]] = {
    "powers": ("Sum of powers, as in REFPROP and CoolProp", _sum_of_powers, _fit_powers),
    "dippr106": ("DIPPR 106", _dippr, _fit_dippr),
    "polynomial": ("Polynomial", _polynomial, _fit_polynomial),
}
OTHER_NAMES = {"refprop": "powers", "coolprop": "powers", "dippr": "dippr106", "cfd": "polynomial"}


def critical_temperature(T: Array, sigma: Array, mean_Tc: float) -> float:
    """Return the Tc at which a mixture's tension would vanish as one power. Far from it, the mean Tc decides."""
    from scipy.optimize import minimize_scalar

    def misfit(Tc: float) -> float:
        line = Polynomial.fit(np.log(Tc - T), np.log(sigma), 1)
        return float(np.mean((line(np.log(Tc - T)) - np.log(sigma)) ** 2) + 0.01 * np.log(Tc / mean_Tc) ** 2)

    return round(float(minimize_scalar(misfit, bounds=(T[-1] + 0.02, max(mean_Tc, T[-1]) * 1.3)).x), 2)


@dataclass(frozen=True, eq=False)
class Correlation(ShownAsText):
    """Call it with T in K for sigma in N/m. `worst_deviation` is relative, and from the model, not from the truth."""

    form: str
    coefficients: dict[str, float]
    Tc: float
    T_range: tuple[float, float]
    worst_deviation: float
    warnings: tuple[str, ...]
    #: The model's states that it was fitted to and compared with.
    solutions: Solutions = field(repr=False)

    @classmethod
    def of(cls, found: Solutions, form: str, Tc: float) -> "Correlation":
        form = choose("form", form, [*FORMS, *OTHER_NAMES])
        (_, function, fits), best = FORMS[form := OTHER_NAMES.get(form, form)], (np.inf, np.empty(0))
        for fitted in fits(Tc, found.T[::2], found.sigma[::2]):
            values = np.array([float(f"{value:.{DIGITS}g}") for value in fitted])  # as they are printed
            best = min(
                best, (np.abs(function(values, Tc, found.T) / found.sigma - 1).max(), values), key=lambda own: own[0]
            )
            if best[0] < CLOSE:
                break
        names = {
            "powers": [f"{letter}{k}" for k in range(3) for letter in ("sigma", "n")],
            "dippr106": list("ABCDE"),
            "polynomial": [f"c{k}" for k in range(7)],
        }
        texts = list(flagged_rows(found.model, found.rows, densities=False))
        if best[0] > FAR:
            texts.append(f"The form {form} is up to {100 * best[0]:.2g} % from the model. Take a narrower range.")
        coefficients, span = dict(zip(names[form], best[1].tolist(), strict=False)), (found.T.item(0), found.T.item(-1))
        return cls(form, coefficients, Tc, span, float(best[0]), tuple(texts), found)

    def __call__(self, T: ArrayLike) -> Any:
        kelvin, (low, high) = as_numbers("T", T), self.T_range
        if np.any((kelvin < low - 1e-9) | (kelvin > high + 1e-9)):
            warn([f"The correlation holds from {low:g} to {high:g} K, and is extrapolated."])
        return FORMS[self.form][1](np.array([*self.coefficients.values()]), self.Tc, kelvin)[()]

    @property
    def formula(self) -> str:
        """sigma in N/m of T in K, as Python, C and Fluent read it."""
        values = [f"{value:.{DIGITS}g}" for value in self.coefficients.values()]
        reduced = f"T/{self.Tc:.{DIGITS}g}"

        def nested(terms: list[str], variable: str) -> str:
            return f"{terms[0]} + {variable}*({nested(terms[1:], variable)})" if len(terms) > 1 else terms[0]

        if self.form == "polynomial":
            return nested(values, "T")
        if self.form == "dippr106":
            return f"{values[0]}*pow(1 - {reduced}, {nested([own for own in values[1:] if own != '0'], reduced)})"
        terms = (
            f"{factor}*pow(1 - {reduced}, {power})" for factor, power in zip(values[::2], values[1::2], strict=True)
        )
        return " + ".join(terms).replace("+ -", "- ")

    def summary(self) -> str:
        listing = self.coefficients | ({} if self.form == "polynomial" else {"Tc": self.Tc})
        width = np.log(self.solutions.sigma_interval[:, 1] / self.solutions.sigma)
        return "\n".join(
            [
                f"{FORMS[self.form][0]}; sigma in N/m, for T from {self.T_range[0]:g} to {self.T_range[1]:g} K",
                f"  sigma = {self.formula}",
                "  " + ", ".join(f"{name} = {value:.{DIGITS}g}" for name, value in listing.items()),
                f"  At worst {100 * self.worst_deviation:.2g} % from the model, whose own 90 % interval is "
                f"+-{100 * width.min():.2g} to {100 * width.max():.2g} %.",
            ]
        )

    def to_frame(self) -> "pd.DataFrame":
        """Return the model and the formula along T."""
        frame = self.solutions.to_frame()[["T_K", "p_Pa", "sigma_N_m", "sigma_low_N_m", "sigma_high_N_m"]]
        return frame.assign(formula_N_m=self(self.solutions.T))


def correlated(model: Model, T: Any, form: str, Tc: float | None, state: dict[str, Any]) -> Correlation:
    choose("form", form, [*FORMS, *OTHER_NAMES])
    ends = as_numbers("T", T)
    if ends.ndim != 1 or len(ends) < 2 or not ends.min() + 0.1 < ends.max():
        raise InputError("A correlation needs a range of `T`: its lowest and its highest value.")
    solving = {key: state.pop(key) for key in ("method", "branch", "tolerance") if key in state}
    states = States.read(model, state | {"T": np.linspace(ends.min(), ends.max(), POINTS)}, **solving)
    if any(own.ndim > (key in "xyz") for key, own in states.given.items() if key != "T"):
        raise InputError("A correlation follows T alone, so give one value of everything else.")
    found = Solutions.of(model, states)
    if len(failed := np.flatnonzero(~found.ok)):
        error = row_error(model, states, int(failed[0]), int(found.rows[failed[0], layout.STATUS]))
        good = found.T[found.ok]
        raise (
            type(error)(f"{error} The range has tensions from {good[0]:.5g} to {good[-1]:.5g} K.")
            if len(good)
            else error
        )
    if Tc is None:
        mean_Tc = float(found.x[-1] @ [item.Tc for item in model.components])
        is_pure = found.x[-1].max() == 1 and mean_Tc > ends.max()
        Tc = round(mean_Tc, 6) if is_pure else critical_temperature(found.T, found.sigma, mean_Tc)
    return Correlation.of(found, form, checked("Tc", in_si("Tc", Tc), ends.max() + 1e-9, 1e4, "K"))
