"""Time the envelope of one 10-component gas here, in CoolProp and in NeqSim, on one thread.

python benchmarks/envelope_peers.py [PYTHON_WITH_NEQSIM]
"""

import subprocess
import sys
import time
import warnings

#: Each component's name here, in CoolProp and in NeqSim, and its mole fraction.
GAS = [
    ("nitrogen", "Nitrogen", "nitrogen", 0.01),
    ("CO2", "CarbonDioxide", "CO2", 0.02),
    ("methane", "Methane", "methane", 0.70),
    ("ethane", "Ethane", "ethane", 0.09),
    ("propane", "Propane", "propane", 0.06),
    ("isobutane", "IsoButane", "i-butane", 0.02),
    ("butane", "n-Butane", "n-butane", 0.03),
    ("pentane", "n-Pentane", "n-pentane", 0.03),
    ("hexane", "n-Hexane", "n-hexane", 0.02),
    ("heptane", "n-Heptane", "n-heptane", 0.02),
]
OURS, COOLPROP, NEQSIM, FEED = map(list, zip(*GAS, strict=True))


def report(name, trace, repeats):
    """Print the least processor time of several runs, which other work on the machine does not lengthen."""
    seconds = float("inf")
    for _ in range(repeats):
        start = time.thread_time()
        T, p = trace()
        seconds = min(seconds, time.thread_time() - start)
    print(f"{name:36}{seconds * 1e3:9.1f} ms{len(T):6} points, up to {max(T):.1f} K and {max(p) / 1e6:.2f} MPa")


def ours():
    import gradtheory as gt

    warnings.simplefilter("ignore", gt.GradTheoryWarning)
    mixture = gt.Mixture(OURS)
    for name, method in (("gradtheory, with tensions", "gradient"), ("gradtheory, without", None)):
        report(name, lambda method=method: ((found := mixture.envelope(FEED, method=method)).T, found.p), 30)


def coolprop(backend):
    from CoolProp import AbstractState

    state = AbstractState(backend, "&".join(COOLPROP))

    def trace():
        state.set_mole_fractions(FEED)
        state.build_phase_envelope("")
        return (found := state.get_phase_envelope_data()).T, found.p

    try:
        report(f"CoolProp, {backend}", trace, 2)
    except ValueError as error:
        print(f"CoolProp, {backend}: {error}")


def neqsim():
    from neqsim import jneqsim

    fluid = jneqsim.thermo.system.SystemPrEos(300.0, 10.0)
    for name, amount in zip(NEQSIM, FEED, strict=True):
        fluid.addComponent(name, amount)
    fluid.setMixingRule(2)

    def trace():
        operations = jneqsim.thermodynamicoperations.ThermodynamicOperations(fluid.clone())
        operations.calcPTphaseEnvelope()
        T, p = ([v for side in ("dew", "bub") for v in operations.get(side + key) if v > 0] for key in "TP")
        return T, [1e5 * bar for bar in p]

    warm_until = time.perf_counter() + 25
    while time.perf_counter() < warm_until:
        trace()
    report("NeqSim, Peng-Robinson", trace, 30)


if __name__ == "__main__":
    if sys.argv[1:] == ["--neqsim"]:
        neqsim()
    else:
        ours()
        coolprop("PR")
        coolprop("HEOS")
        for python in sys.argv[1:]:
            subprocess.run([python, __file__, "--neqsim"], check=True)
