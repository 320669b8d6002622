"""Hypotheses under which a promoter's rates have no meaning."""

from typing import TYPE_CHECKING

from ..errors import StudyError
from .hypotheses import Hypothesis, described, meaning

if TYPE_CHECKING:
    from .setup import Setup


def fault(setup: "Setup", hypothesis: Hypothesis) -> str | None:
    """Why the promoter cannot run under this hypothesis, or None if it can."""
    chain, births, signal = setup.chain("promoter"), setup.births, setup.fluctuation
    if setup.is_timed:
        try:
            setup.schedule(hypothesis)
        except StudyError as error:
            return str(error)
        return None
    if chain.is_mass_action and births.is_mass_action and meaning(hypothesis).concentration:
        return None
    if signal:
        if found := chain.fault(0.0) or births.fault(0.0):
            return (
                f"{found}, which `fluctuation` reaches when the cell holds none of the factor. "
                "Use a law that levels off, such as the Hill law k / (1 + (L / K)^n)."
            )
        sensed = signal.counts(meaning(hypothesis).concentration)[:, None] / signal.volume
        return chain.fault(sensed) or births.fault(sensed)
    if found := chain.fault(hypothesis) or births.fault(hypothesis):
        return found
    firing, where = chain.rates(hypothesis) > 0, described(hypothesis)
    if setup.is_filter:
        unforeseen = firing & (sum(map(chain.rates, setup.hypotheses.both)) == 0)
        if unforeseen.any():
            arrow = chain.arrow(unforeseen.argmax())
            return f"{arrow} fires at {where}, but under neither hypothesis"
    if not firing.all() and setup.has_stationary_state and chain.ends(hypothesis)[1:]:
        arrow = chain.arrow(firing.argmin())
        return f"the rate of {arrow} is zero at {where}, which splits the graph"
    return None
