"""Small SBML models, written from a few words each, and what an import makes of them."""

from functools import reduce

import libsbml
import numpy as np
import roadrunner
from scipy.linalg import expm

from promoter_sprt.exchange import sbml_import, sbml_model
from promoter_sprt.model.course import Course
from promoter_sprt.model.formula import Formula, evaluate
from promoter_sprt.model.graph import Graph

SPECIES = {"G0": 1, "G1": 0, "A": 4, "M": 0}
PARAMETERS = {"on": 0.5, "off": 3, "k": 6}
REACTIONS = {
    "bind": ("G0 -> G1", "on * A * G0"),
    "free": ("G1 -> G0", "off * G1"),
    "make": ("-> M", "k * G1"),
}


def sbml(species=None, parameters=None, reactions=None, **more):
    """The text of a two-state gene with these changes, in which None removes an entry.

    A species is its amount, or a dict of attributes. A reaction is its equation, its law and
    perhaps its local parameters. An event is its trigger, its assignments and perhaps its delay.
    `rules`, `rates`, `initial` and `functions` map ids to formulas, and `sizes` to numbers.
    """
    document = libsbml.SBMLDocument(3, 2)
    model = document.createModel()

    def add(create, formula=None, **attributes):
        element = create()
        for name, value in attributes.items():
            assert getattr(element, f"set{name}")(value) == 0
        if formula is not None:
            assert element.setMath(libsbml.parseL3Formula(str(formula))) == 0
        return element

    def merged(usual, changes):
        return [(key, x) for key, x in (usual | (changes or {})).items() if x is not None]

    events = more.get("events", {})
    moving = {*more.get("rules", {}), *more.get("rates", {})}
    moving |= {name for event in events.values() for name in event[1]}
    if "conversion" in more:
        model.setConversionFactor(more["conversion"])
    for name, body in more.get("functions", {}).items():
        add(model.createFunctionDefinition, body, Id=name)
    for name, size in merged({"cell": 1}, more.get("sizes")):
        fixed = name not in moving
        add(model.createCompartment, Id=name, Size=size, Constant=fixed, SpatialDimensions=3)
    for name, given in merged(SPECIES, species):
        usual = {"Compartment": "cell", "HasOnlySubstanceUnits": True, "InitialAmount": 0}
        usual |= {"BoundaryCondition": name in more.get("rules", {}), "Constant": False}
        own = given if isinstance(given, dict) else {"InitialAmount": given}
        add(model.createSpecies, Id=name, **usual | own)
    for name, value in merged(PARAMETERS, parameters):
        add(model.createParameter, Id=name, Value=value, Constant=name not in moving)
    for name, formula in more.get("initial", {}).items():
        add(model.createInitialAssignment, formula, Symbol=name)
    for key, create in (("rules", model.createAssignmentRule), ("rates", model.createRateRule)):
        for name, formula in more.get(key, {}).items():
            add(create, formula, Variable=name)
    for name, (equation, formula, *local) in merged(REACTIONS, reactions):
        reaction = add(model.createReaction, Id=name, Reversible=True)
        sides = reaction.createReactant, reaction.createProduct
        for create, side in zip(sides, equation.split("->"), strict=True):
            for each in side.split():
                key, _, each = each.rpartition("*")
                add(create, Species=each, Stoichiometry=1, Constant=True).setId(key)
        law = add(reaction.createKineticLaw, formula)
        for key, value in dict(*local).items():
            add(law.createLocalParameter, Id=key, Value=value)
    for name, (trigger, assignments, *delay) in events.items():
        event = add(model.createEvent, Id=name, UseValuesFromTriggerTime=True)
        add(event.createTrigger, trigger, InitialValue=False, Persistent=True)
        if delay:
            add(event.createDelay, delay[0])
        for variable, formula in assignments.items():
            add(event.createEventAssignment, formula, Variable=variable)
    return libsbml.writeSBMLToString(document)


def saved(folder, **model):
    (path := folder / "model.xml").write_text(sbml(**model), encoding="utf-8")
    return path


def imported(folder, states="G0,G1", factor="A", mrna="M", **model):
    with sbml_model.opened(saved(folder, **model)) as opened:
        return sbml_import.promoter(opened, states, factor, mrna)


def rates_at(graph, L, times):
    """One copy's generator and transcription at each time, from a promoter's keys in a study."""
    graph, times = Graph.of(graph), np.array(times, dtype=float)
    values = {"t": times}
    for name, x in graph.parameters.in_time(L).items():
        is_course = isinstance(x, Course)
        values[name] = np.interp(times, *x.points(100)) if is_course else evaluate(x, values)

    def value(rate):
        return evaluate(rate.tree, values) if isinstance(rate, Formula) else rate

    index = graph.states.index
    made = np.zeros((*times.shape, len(graph.states)))
    generator = np.zeros((*made.shape, len(graph.states)))
    for source, target, rate, order in graph.arrows:
        generator[..., index(source), index(target)] += value(rate) * L**order
        generator[..., index(source), index(source)] -= value(rate) * L**order
    for state, rate in graph.transcription.items():
        made[..., index(state)] = value(rate)
    return generator, made


def our_mrna(graph, L, end, steps=1):
    """The mean mRNA of all copies by a time, from the first state. A step's rates are fixed."""
    generator, made = rates_at(graph, L, (np.arange(steps) + 0.5) * end / steps)
    joint = np.zeros((steps, made.shape[1] + 1, made.shape[1] + 1))
    joint[:, :-1, :-1], joint[:, :-1, -1] = generator, made
    return graph.get("copies", 1) * reduce(np.matmul, expm(joint * end / steps))[0, -1]


def runner(text):
    found = roadrunner.RoadRunner(text)
    found.integrator.relative_tolerance, found.integrator.absolute_tolerance = 1e-9, 1e-12
    return found
