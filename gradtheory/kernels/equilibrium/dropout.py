"""Water or another polar liquid dropping out of a dense feed, which is a dew point although there is no vapour.

Other splits into two liquids are not: nearly every mixture has one if it is cold enough, and mostly after it froze.
"""

from .. import layout
from ..model.fluid import Fluid, constant
from ..model.free_energy import Point
from ..model.phase import root_kind
from ..model.roots import LIQUID
from ..runtime.compiler import inlined, kernel
from ..runtime.stack import size

FROZEN = 175.0  # K; even methanol is a solid below this
MORE_POLAR = 0.25  # low enough for a glycol that is half CO2 by moles
WET = 0.1  # the polarity of 5 % of water, or 10 % of methanol
CONDENSABLE = 250.0  # K; a mean Tc between those of natural gas and of CO2


@inlined
def _mean(fluid: Fluid, row: int, phase: Point) -> float:
    total = 0.0
    for i in range(size(fluid)):
        total += phase.x[i] * constant(fluid, row, i)
    return total


@kernel
def drops_out(fluid: Fluid, feed: Point, new: Point) -> bool:
    """Tell whether the new phase is a liquid that is far more polar than the feed."""
    gain = _mean(fluid, layout.POLARITY, new) - _mean(fluid, layout.POLARITY, feed)
    return gain > MORE_POLAR and root_kind(new) == LIQUID and fluid.T > FROZEN


@inlined
def is_wet_and_condensable(fluid: Fluid, feed: Point) -> bool:
    """Tell whether a feed may condense with all its water in it, so that it has a second dew point as a liquid."""
    return 0 < _mean(fluid, layout.POLARITY, feed) < WET and _mean(fluid, layout.TC, feed) > CONDENSABLE
