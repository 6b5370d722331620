"""The codes, limits and array layouts that the kernels share with their callers."""

from enum import IntEnum, IntFlag

R = 8.314462618
AVOGADRO = 6.02214076e23
OMEGA_A = 0.4572355289213822
OMEGA_B = 0.07779607390388846
PENG_ROBINSON = 1 + 2**0.5  # its delta; see `free_energy`

MAX_COMPONENTS = 30
T_MIN, T_MAX = 1.0, 2000.0
P_MIN, P_MAX = 1e-20, 1e8
KIJ_REFERENCE_T = 298.15

# Rows of the model table, which has one column for each component. `*_CURVE` holds an offset into the curve array.
TC, PC, OMEGA, MOLAR_MASS, SHIFT_OFFSET, KAPPA_FACTOR, SHIFT_CURVE, KAPPA_CURVE, ANCHOR_CURVE, CAP_CURVE = range(10)
# For the extended variant: factors on Peng and Robinson's a and b, and the sites. Their volumes are parts of b.
ATTRACTION_CURVE, ATTRACTION_FACTOR, COVOLUME_FACTOR = range(10, 13)
DONORS, ACCEPTORS, BOND_ENERGY, DONOR_VOLUME, ACCEPTOR_VOLUME = range(13, 18)
PIVOT = 18  # 1 for the component against which the others' beta are angles; see `influence`
COLDEST, HOTTEST = 19, 20  # the temperatures outside which a state with this component is refused
POLARITY = 21  # 2 for water, 1 for another polar liquid, else 0; see `dropout`
DELTA = 22  # of the cubic, the same in each column; for the extended variant
PURE_ROWS = 23
# Square blocks that follow those rows.
KIJ_OFFSET, KIJ_SLOPE, BETA, KIJ_CURVE, BETA_CURVE = range(5)
CROWDING_OFFSET, CROWDING_CURVE = 5, 6  # a line for each solvent; the others hold pairs above the diagonal only
SURFACE_CURVE = 7  # against ln(x_i / x_j), not T
DEMIXING, DEMIXING_CURVE = 8, 9
SURFACE_GROWTH = 10
PAIR_BLOCKS = 11
NO_CURVE = -1.0
FROM_CURVE = -1e300  # in place of a beta or a lambda that depends on T

# Columns of a result row. ln(rho_i) of the dense and then of the light phase start at LN_RHO. Before the solve, T and
# p hold what is given and the dense phase's columns hold the given mole fractions. Between the equilibrium and
# the interface, SIGMA_ERROR holds the relative error that round-off in the phases will cause.
# The shares are of the feed's moles; before the solve, LIGHT_SHARE holds a given quality.
STATUS, NOTES, TEMPERATURE, PRESSURE, SIGMA, SIGMA_ERROR, DENSE_SHARE, LIGHT_SHARE, LN_RHO = range(9)


class Status(IntEnum):
    """Why a row has no result."""

    OK = 0
    SINGLE_PHASE = 1
    SUPERCRITICAL = 2
    NO_BOUNDARY = 3
    OTHER_PHASE = 4
    NO_SUCH_BRANCH = 5
    THREE_PHASES = 6
    FEED_SPLITS = 7
    NEAR_CRITICAL = 8
    OUT_OF_RANGE = 9
    EQUILIBRIUM_FAILED = 10
    INTERFACE_FAILED = 11
    BAD_PARAMETER = 12
    INDEFINITE_KAPPA = 13
    BAD_TEMPERATURE = 14
    BAD_PRESSURE = 15
    BAD_FRACTIONS = 16
    INCOMPLETE = 17
    BRINE_RANGE = 18
    FOUR_PHASES = 19
    BAD_QUALITY = 20
    NO_SUCH_QUALITY = 21
    NO_MONOLAYER = 22
    BOILS = 23


class Note(IntFlag):
    """What a solved row's user should know."""

    PATH_JUMPS = 1
    OTHER_BRANCH = 2
    LOOSE = 4
    SATURATED = 8
    NORMALISED = 16
    RIVAL_PROFILES = 32
    OTHER_BOUNDARY = 64
    WETTED = 128
    OTHER_QUALITY = 256
    DROPS_OUT = 512


# Marks of a point of an envelope: its Event, the unknown that was held, the Ending if it is a curve's last, 1 if it
# is no bubble or dew point but lies between two liquids, and the cubics in 0 <= s <= 1 of ln T and ln p on the way to
# it. What does not apply is NaN.
EVENT, HELD, ENDING, LIQUIDS, CUBICS = range(5)
MARKS = CUBICS + 8
MOST_POINTS = 1500


class Event(IntEnum):
    """What is special about a point of an envelope."""

    PLAIN = 0
    START = 1
    CRITICAL = 2
    THIRD_PHASE = 3
    SWITCHED = 4  # the same state again, beside the phase that was the third


class Ending(IntEnum):
    """Why a curve of an envelope stops."""

    LOW_PRESSURE = 0
    OPEN = 1
    COLD = 2
    TWO_LIQUIDS = 3
    STALLED = 4
    NO_VAPOUR = 5


def pair_row(block: int, i: int, components: int) -> int:
    """Return the table row that holds component i's line of a pair block."""
    return PURE_ROWS + block * components + i
