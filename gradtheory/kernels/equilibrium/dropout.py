"""Water or another polar liquid dropping out of a dense feed, which is a dew point although there is no vapour.

Other splits into two liquids are not: nearly every mixture has one if it is cold enough, and mostly after it froze.
"""

from .. import layout
from ..model.fluid import Fluid
from ..model.free_energy import Point
from ..model.phase import mean_constant, root_kind
from ..model.roots import LIQUID
from ..runtime.compiler import inlined, kernel

FROZEN = 175.0  # K; even methanol is a solid below this
MORE_POLAR = 0.25  # low enough for a glycol that is half CO2 by moles
WET = 0.1  # the polarity of 5 % of water, or 10 % of methanol
CONDENSABLE = 250.0  # K; a mean Tc between those of natural gas and of CO2


@kernel
def drops_out(fluid: Fluid, feed: Point, new: Point) -> bool:
    """Tell whether the new phase is a liquid that is far more polar than the feed."""
    gain = mean_constant(fluid, layout.POLARITY, new) - mean_constant(fluid, layout.POLARITY, feed)
    return gain > MORE_POLAR and root_kind(new) == LIQUID and fluid.T > FROZEN


@inlined
def is_wet_and_condensable(fluid: Fluid, feed: Point) -> bool:
    """Tell whether a feed may condense with all its water in it, so that it has a second dew point as a liquid."""
    return 0 < mean_constant(fluid, layout.POLARITY, feed) < WET and mean_constant(fluid, layout.TC, feed) > CONDENSABLE
