"""Time the peers. `peers.py` runs this in their own environment: a job comes on stdin, and JSON goes to stdout."""

import json
import sys
import time

import numpy as np

UNIT_RATIO = 8.314462618 / 8.314  # phasepy's gas constant is rounded
ACCURACY = 1e-6


def best_time(task, repeats=3):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        task()
        times.append(time.process_time() - start)
    return min(times)


def phasepy_model(state):
    from phasepy import component, mixture, preos

    parts = [
        component(Tc=Tc, Pc=pc / 1e5, w=omega, c=shift * 1e6 / UNIT_RATIO, cii=[kappa / UNIT_RATIO**2])
        for Tc, pc, omega, shift, kappa in zip(
            *(state[key] for key in ("Tc", "pc", "omega", "shift", "kappa")), strict=True
        )
    ]
    mix = mixture(*parts[:2])
    for part in parts[2:]:
        mix.add_component(part)
    mix.kij_cubic(np.array(state["kij"]))
    eos = preos(mix, volume_translation=True)
    eos.beta_sgt(np.array(state["beta"]))
    return eos


def phasepy_flash(eos, state):
    """Return the phases' densities. phasepy needs a guess, and is given the answer rounded to two digits."""
    from phasepy.equilibrium import flash

    T, p, z = state["T"], state["p"] / 1e5, np.array(state["z"])
    guesses = [np.array([float(f"{value:.2g}") for value in state[key]]) for key in "xy"]
    x, y, _ = flash(*(guess / guess.sum() for guess in guesses), "LV", z, T, p, eos, K_tol=1e-20)
    return y * eos.density(y, T, p, "V"), x * eos.density(x, T, p, "L"), T, p


def phasepy_tension(eos, state, phases, nodes):
    from phasepy.sgt import sgt_mix, sgt_mix_beta0

    if np.any(state["beta"]):
        return 1e-3 * float(sgt_mix(*phases, eos, n=nodes, z0=state.get("z0", 10.0), ten_tol=1e-5, itmax=20))
    return 1e-3 * float(sgt_mix_beta0(*phases, eos, n=nodes, s=int(np.argmax(state["Tc"]))))


def phasepy(states):
    """Time each state at the fewest nodes that reach ACCURACY, or else at the most accurate count tried."""
    flash_time = interface_time = worst = 0.0
    for state in states:
        eos, errors = phasepy_model(state), {}
        phases = phasepy_flash(eos, state)
        for nodes in (20, 30, 40, 60, 80) if np.any(state["beta"]) else (6, 8, 10, 12, 15, 20, 25, 30, 40, 60):
            errors[nodes] = abs(phasepy_tension(eos, state, phases, nodes) / state["sigma"] - 1)
            if errors[nodes] < ACCURACY:
                break
        nodes = min(errors, key=errors.get)
        flash_time += best_time(lambda eos=eos, state=state: phasepy_flash(eos, state))
        interface_time += best_time(lambda given=(eos, state, phases, nodes): phasepy_tension(*given))
        worst = max(worst, errors[nodes])
    return {"flash": flash_time / len(states), "interface": interface_time / len(states), "error": worst}


def phasepy_once(states):
    eos = phasepy_model(states[0])
    return {"sigma": phasepy_tension(eos, states[0], phasepy_flash(eos, states[0]), 15)}


def neqsim(states, system="SystemPrEos", names=("i-butane", "hydrogen"), mixing_rule=2, liquid="oil"):
    """Time this thread alone, which leaves out Java's compiler and its garbage collector."""
    from neqsim import jneqsim

    def solve(state):
        fluid = getattr(jneqsim.thermo.system, system)(state["T"], state["p"] / 1e5)
        for name, amount in zip(names, state["z"], strict=True):
            fluid.addComponent(name, amount)
        fluid.setMixingRule(mixing_rule)
        start = time.thread_time()
        jneqsim.thermodynamicoperations.ThermodynamicOperations(fluid).TPflash()
        flashed = time.thread_time()
        fluid.initProperties()
        properties = fluid.getInterphaseProperties()
        for light in ("gas", "oil"):  # dense CO2 counts as an oil
            if light != liquid:
                properties.setInterfacialTensionModel(light, liquid, "Full Gradient Theory")
        ready = time.thread_time()
        sigma = properties.getSurfaceTension(0, 1)
        assert sigma > 0
        return flashed - start, time.thread_time() - ready, sigma

    warm_until = time.perf_counter() + 25
    while time.perf_counter() < warm_until:
        solve(states[0])
    least = np.min([[solve(state) for state in states] for _ in range(5)], axis=0)
    return {"flash": least[:, 0].mean(), "interface": least[:, 1].mean(), "sigma": least[0, 2]}


def neqsim_cpa(states):
    return neqsim(states, "SystemSrkCPAstatoil", ("CO2", "water"), 10, "aqueous")


def _plant_fluid(state):
    from neqsim import jneqsim

    fluid = jneqsim.thermo.system.SystemSrkCPAstatoil(state["T"], state["p"] / 1e5)
    for name, amount in state["feed"].items():
        fluid.addComponent(name, amount)
    fluid.setMixingRule(10)
    fluid.setMultiPhaseCheck(True)
    return fluid, jneqsim.thermodynamicoperations.ThermodynamicOperations(fluid)


def _separated(state):
    (fluid, operations), start = _plant_fluid(state), time.thread_time()
    operations.TPflash()
    found = {"flash": time.thread_time() - start}
    fluid.initProperties()
    places = {str(fluid.getPhase(k).getPhaseTypeName()): k for k in range(fluid.getNumberOfPhases())}
    found["amounts"] = {name: fluid.getBeta(k) for name, k in places.items()}
    found["water"] = {name: fluid.getPhase(k).getComponent("water").getx() for name, k in places.items()}
    for method in state["methods"]:
        properties, start, found[method] = fluid.getInterphaseProperties(), time.thread_time(), {}
        for first, second in (("gas", "oil"), ("gas", "aqueous"), ("oil", "aqueous")):
            properties.setInterfacialTensionModel(first, second, method)
            found[method][f"{first}/{second}"] = properties.getSurfaceTension(places[first], places[second])
        found[method]["time"] = time.thread_time() - start
    return found


def separator(states):
    warm_until = time.perf_counter() + 20
    while time.perf_counter() < warm_until:
        _separated(states[0])
    return list(map(_separated, states))


def hydrates(states):
    found = []
    for fluid, operations in map(_plant_fluid, states):
        fluid.setHydrateCheck(True)
        operations.hydrateFormationTemperature()
        found.append(fluid.getTemperature())
    return found


def feos(states):
    """Time PC-SAFT density functional theory. Its model is not ours, so only the time is compared."""
    import feos
    import si_units as si

    # Isobutane from Gross and Sadowski 2001; hydrogen's are typical values.
    fluids = {"isobutane": (58.123, 2.2616, 3.7574, 216.53), "hydrogen": (2.016, 1.0, 2.986, 19.28)}
    records = [
        feos.PureRecord(feos.Identifier(name=name), M, m=m, sigma=sigma, epsilon_k=energy)
        for name, (M, m, sigma, energy) in fluids.items()
    ]
    functional = feos.HelmholtzEnergyFunctional.pcsaft(feos.Parameters.from_records(records), feos.FMTVersion.WhiteBear)
    flash_time = interface_time = 0.0
    for state in states:

        def flash(state=state):
            return feos.PhaseEquilibrium.tp_flash(
                functional, state["T"] * si.KELVIN, state["p"] * si.PASCAL, np.array(state["z"]) * si.MOL
            )

        def interface(phases=flash()):  # noqa: B008
            return (
                feos.PlanarInterface.from_tanh(phases, 256, 100 * si.ANGSTROM, 410 * si.KELVIN).solve().surface_tension
            )

        flash_time, interface_time = flash_time + best_time(flash), interface_time + best_time(interface)
    return {"flash": flash_time / len(states), "interface": interface_time / len(states)}


if __name__ == "__main__":
    job = json.load(sys.stdin)
    peer = {task.__name__: task for task in (phasepy, phasepy_once, neqsim, neqsim_cpa, separator, hydrates, feos)}[
        job["peer"]
    ]
    print(json.dumps(peer(job["states"])))
