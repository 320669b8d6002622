"""The value in time of something that a rate rule or events set."""

from itertools import pairwise
from typing import TYPE_CHECKING

from ..errors import StudyError
from ..model.formula import Tree, names
from .algebra import NotLinear, added, linear, minus, over, plain, substituted
from .sbml_model import Event
from .timing import Stretch, Timeline, joined, sawtooth

if TYPE_CHECKING:
    from .symbols import Symbols

ITSELF = "itself"  # stands for the value that is being worked out


def in_time(symbols: "Symbols", name: str, first: Tree) -> Tree:
    """A formula in t or in time courses, which starts at the value `first`."""
    model = symbols.model
    if name not in model.rate_rules:
        if name in model.species and symbols.definitions.has_time(symbols.volume(name)):
            raise StudyError(f"{model.setters(name)[0]} sets {name} in a changing compartment")
        return _by_events(symbols, name, first)
    if events := model.events_on(name):
        raise StudyError(f"the event {events[0].name} sets {name}, which a rate rule changes too")
    return _by_rate_rule(symbols, name, first)


def _by_rate_rule(symbols: "Symbols", name: str, first: Tree) -> Tree:
    """The solution of dx/dt = supply + growth · x."""
    where = f"the rate rule for {name}"
    slope = symbols.formula(symbols.model.rate_rules[name], where, scope={name: ITSELF})
    unsolved = StudyError(f"{where} makes a rate change in a way that no formula in t gives")
    try:
        parts = linear(slope, [ITSELF])
    except NotLinear:
        raise unsolved from None
    if not all(_is_steady(symbols, each) for each in parts.values()):
        raise unsolved
    supply, growth = parts.get(None, 0.0), parts.get(ITSELF, 0.0)
    if supply == 0:
        return ("*", first, ("exp", ("*", growth, "t")))
    if symbols.definitions.vanishes(growth, where):
        return ("+", first, ("*", supply, "t"))
    level = over(("-", supply), growth)
    return ("+", level, ("*", minus(first, level), ("exp", ("*", growth, "t"))))


def _by_events(symbols: "Symbols", name: str, first: Tree) -> Tree:
    definitions, events = symbols.definitions, symbols.model.events_on(name)
    steps: dict[float, tuple[Tree, Tree]] = {}  # the time and the new value, by the present time
    for event in events:
        where = f"the event {event.name}"
        if event.trigger is None:
            continue
        trigger = symbols.tree(event.trigger, where, False, {name: ITSELF})
        value = symbols.formula(event.assignments[name], where, scope={name: ITSELF})
        if ITSELF in names(trigger):
            if len(events) > 1 or not (stairs := _stairs(symbols, event, trigger, value, first)):
                raise StudyError(f"{where} sets {name} at times that depend on {name} itself")
            return stairs
        what = f"the time at which {where} sets {name}"
        delay = symbols.formula(event.delay or 0.0, where)
        if not _is_steady(symbols, ("+", substituted(value, {"t": 0.0}), delay)):
            raise StudyError(f"{where} sets {name} by something that changes")
        if not all(
            _is_steady(symbols, x) for x in definitions.behind([trigger]) & definitions.held
        ):
            raise StudyError(f"{what} depends on a species that changes, which a study cannot hold")
        if delay and (not event.is_persistent or ITSELF in names(value)):
            raise StudyError(f"{where} sets {name} after a delay, on terms that may have changed")
        for fired in Timeline(definitions, [trigger], what).rises(event.starts_true):
            time = added([fired, delay])
            step = time, substituted(value, {"t": fired if event.uses_trigger_time else time})
            if steps.setdefault(definitions.present(time), step) != step:
                raise StudyError(f"{where} sets {name} at the same time as another event")
    times, values = [], [first]
    for _, (time, value) in sorted(({0.0: (0.0, ITSELF)} | steps).items()):
        times.append(time)
        values.append(plain(substituted(value, {ITSELF: values[-1]})))
    ends = pairwise([None, *times, None])
    return joined(definitions, [Stretch(*x, y) for x, y in zip(ends, values, strict=True)], None)


def _stairs(
    symbols: "Symbols", event: Event, trigger: Tree, value: Tree, first: Tree
) -> Tree | None:
    """The value of x, if the event adds a period to x whenever the time passes x and a constant."""
    if not isinstance(trigger, tuple) or trigger[0] not in ("gt", "geq") or event.delay:
        return None
    wait = plain(minus(minus("t", ITSELF), minus(trigger[1], trigger[-1])))
    period = plain(minus(substituted(value, {"t": ("+", ITSELF, wait)}), ITSELF))
    if ITSELF in names(("+", wait, period)) or not _is_steady(symbols, ("+", wait, period)):
        return None
    definitions, phase = symbols.definitions, plain(minus(period, ("+", first, wait)))
    if not 0 <= definitions.present(phase) < definitions.present(period):
        return None
    return minus(("+", first, "t", phase), sawtooth(definitions, period, phase))


def _is_steady(symbols: "Symbols", tree: Tree) -> bool:
    """Whether a tree keeps its value in the model as well as in the study."""
    definitions, model = symbols.definitions, symbols.model
    used = definitions.behind([tree])
    held = {key[1:] for key in used & definitions.held}
    is_moving = any(x in model.reacting or model.setters(x) for x in held)
    return not (is_moving or definitions.has_time(tree) or any(x[0] == "[" for x in used))
