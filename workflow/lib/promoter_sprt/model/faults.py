"""Hypotheses under which a promoter's rates have no meaning."""

from typing import TYPE_CHECKING

from .hypotheses import Hypothesis, described

if TYPE_CHECKING:
    from .setup import Setup


def fault(setup: "Setup", hypothesis: Hypothesis) -> str | None:
    """Why the promoter cannot run under this hypothesis, or None if it can."""
    chain, signal = setup.chain("promoter"), setup.fluctuation
    if chain.is_mass_action:
        return None
    if signal:
        if found := chain.fault(0.0):
            return (
                f"{found}, which `fluctuation` reaches when the cell holds none of the factor. "
                "Use a law that levels off, such as the Hill law k / (1 + (L / K)^n)."
            )
        return chain.fault(signal.counts(hypothesis)[:, None] / signal.volume)
    if found := chain.fault(hypothesis):
        return found
    firing, where = chain.rates(hypothesis) > 0, described(hypothesis)
    if (
        setup.is_filter
        and (unforeseen := firing & (chain.rates(setup.hypotheses.both[0]) == 0)).any()
    ):
        return f"{chain.arrow(unforeseen.argmax())} fires at {where}, but under neither hypothesis"
    is_whole = firing.all() or len(chain.using(firing).closed_classes()) == 1
    if setup.has_stationary_state and not is_whole:
        arrow = chain.arrow(firing.argmin())
        return f"the rate of {arrow} is zero at {where}, which splits the graph"
    return None
