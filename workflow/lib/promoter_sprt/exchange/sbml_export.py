"""A promoter under one hypothesis as SBML Level 3."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any
from xml.sax.saxutils import escape

import libsbml

from ..errors import StudyError
from ..methods.wiener import drift_and_diffusivity
from ..model.faults import fault
from ..model.formula import Formula, Tree
from ..model.graph import Rate
from ..model.hypotheses import Hypothesis, meaning
from ..model.parameters import TIME, Points
from ..model.promoter import Promoter
from ..model.setup import Setup

MICROMETRE = -6  # SBML counts lengths in metres, so µm⁻³ is (10⁻⁶ m)⁻³
SHOT_NOISE = 0.005  # the share by which the default quantum raises the variance of Z
OWN_IDS = r"L|Z|cell|time|promoter|quant(um|a)|(S|p|(k_)?trans(i|crip)tion|(next_)?cycle)\d+"
NODES = {
    "+": libsbml.AST_PLUS,
    "*": libsbml.AST_TIMES,
    "-": libsbml.AST_MINUS,
    "/": libsbml.AST_DIVIDE,
    "^": libsbml.AST_POWER,
    "exp": libsbml.AST_FUNCTION_EXP,
    "log": libsbml.AST_FUNCTION_LN,
    "ln": libsbml.AST_FUNCTION_LN,
    "sqrt": libsbml.AST_FUNCTION_ROOT,
    "min": libsbml.AST_FUNCTION_MIN,
    "max": libsbml.AST_FUNCTION_MAX,
    "sin": libsbml.AST_FUNCTION_SIN,
    "cos": libsbml.AST_FUNCTION_COS,
    "abs": libsbml.AST_FUNCTION_ABS,
    # Only time courses use these.
    ">=": libsbml.AST_RELATIONAL_GEQ,
    "piecewise": libsbml.AST_FUNCTION_PIECEWISE,
    "<": libsbml.AST_RELATIONAL_LT,
}


def document(promoter: Promoter, at: Hypothesis, quantum: float | None, papers_units: bool) -> str:
    """Each state is a species, with all copies in the first. Z is the amount of mRNA.

    A stochastic simulator moves species by whole numbers, and most ignore rate rules. So reactions
    make small `quanta`, and a rule turns their number into Z.
    """
    setup = Setup(promoter)
    if why := promoter.chain.fault(at) if promoter.is_timed else fault(setup, at):
        raise StudyError(why)
    file, graph, (L, condition) = _File(papers_units), promoter.definition.as_graph(), meaning(at)
    if condition is None:
        file.parameter("L", L, (False, -1.0))
    small = 1.0 if promoter.implies_molecules else _small_quantum(setup, at)
    file.parameter("quantum", quantum or small, (False, 0.0))
    for i, state in enumerate(graph.states):
        file.species(f"S{i}", state, 0 if i else graph.copies)
    file.species("Z", "mRNA")
    file.species("quanta", "mRNA in quanta")
    rule = _set(file.model.createAssignmentRule(), Variable="Z")
    rule.setMath(file.math(("*", "quantum", "quanta")))

    for i, name in enumerate(graph.parameters.given):
        usable = libsbml.SyntaxChecker.isValidSBMLSId(name) and not re.fullmatch(OWN_IDS, name)
        file.ids[name] = name if usable else f"p{i}"
    file.ids.setdefault(TIME, "time")
    for name, value in graph.parameters.in_order(condition).items():
        if isinstance(value, Points):
            made = file.ruled(file.ids[name], _course(value, file))
        elif isinstance(value, Formula):
            made = file.ruled(file.ids[name], _renamed(value.tree, file.ids))
        else:
            made = file.parameter(file.ids[name], value, None)
        _set(made, Name=name)
    index = {state: i for i, state in enumerate(graph.states)}
    for i, arrow in enumerate(graph.arrows):
        order, source = float(arrow.order), f"S{index[arrow.source]}"
        power = [] if order == 0 else ["L"] if order == 1 else [("^", "L", order)]
        file.reaction(f"transition{i}", arrow.rate, order, source, f"S{index[arrow.target]}", power)
    made = graph.transcription
    for state in filter(made.get, made):
        i = index[state]
        file.reaction(f"transcription{i}", made[state], 0.0, f"S{i}", "quanta", [("/", "quantum")])
    return str(libsbml.writeSBMLToString(file.sbml))


def _course(points: Points, file: "_File") -> Tree:
    """A time course as straight pieces, with its first and last values outside them."""

    def tree(value: Rate) -> Tree:
        return _renamed(value.tree, file.ids) if isinstance(value, Formula) else value

    times, values = list(map(tree, points.times)), list(map(tree, points.values))
    now = "time" if points.period is None else file.repeating(tree(points.period))
    pieces: list[Any] = [values[0], ("<", now, times[0])]
    for (start, first), (end, last) in pairwise(zip(times, values, strict=True)):
        if start != end:
            share = ("*", ("+", now, ("-", start)), ("/", ("+", end, ("-", start))))
            line = first if first == last else ("+", first, ("*", ("+", last, ("-", first)), share))
            pieces += [line, ("<", now, end)]
    return ("piecewise", *pieces, values[-1])


def _small_quantum(setup: Setup, at: Hypothesis) -> float:
    """Quanta of the size q add q·Ṽ to the growth of the variance, which is 2D̃."""
    process = setup.process("promoter", at)
    V, D = drift_and_diffusivity(process) if setup.has_stationary_state else (0.0, 0.0)
    burst = process.slope.max() / (process.exit_rate.max() or 1.0)
    return float(f"{SHOT_NOISE * (2 * D / V if V > 0 and 1e-12 * V * burst < D else burst):.1g}")


class _File:
    """Units are declared only if they are the paper's, since ours are otherwise mere names."""

    def __init__(self, papers_units: bool) -> None:
        self.sbml, self.papers_units = libsbml.SBMLDocument(3, 2), papers_units
        self.ids: dict[str, str] = {}  # of the promoter's parameters
        self.model = _set(
            self.sbml.createModel(), Id="promoter", SubstanceUnits="item", ExtentUnits="item"
        )
        if papers_units:
            _set(self.model, TimeUnits="second")
        _set(
            self.model.createCompartment(),
            Id="cell",
            Size=1.0,
            SpatialDimensions=3,
            Units="litre",
            Constant=True,
        )

    def parameter(self, name: str, value: float, unit: tuple[bool, float] | None) -> Any:
        made = _set(self.model.createParameter(), Id=name, Value=value, Constant=True)
        return _set(made, Units=self._unit(*unit)) if unit and self.papers_units else made

    def ruled(self, name: str, tree: Tree) -> Any:
        """A parameter that follows a formula."""
        _set(self.model.createAssignmentRule(), Variable=name).setMath(self.math(tree))
        return _set(self.model.createParameter(), Id=name, Constant=False)

    def repeating(self, period: Tree) -> Tree:
        """The time since the last period began. An event marks that, so no integrator skips it."""
        name = f"cycle{self.model.getNumEvents()}"
        _set(self.model.createParameter(), Id=name, Value=0.0, Constant=False)
        event = _set(self.model.createEvent(), Id=f"next_{name}", UseValuesFromTriggerTime=True)
        trigger = _set(event.createTrigger(), InitialValue=False, Persistent=True)
        trigger.setMath(self.math((">=", "time", ("+", name, period))))
        _set(event.createEventAssignment(), Variable=name).setMath(self.math(("+", name, period)))
        return ("+", "time", ("-", name))

    def species(self, key: str, name: str, amount: int = 0) -> None:
        _set(
            self.model.createSpecies(),
            Id=key,
            # libSBML escapes < but takes &amp; and its like to be escaped already.
            Name=escape(name, {"&lt;": "<", "&gt;": ">"}),
            Compartment="cell",
            InitialAmount=float(amount),
            HasOnlySubstanceUnits=True,
            BoundaryCondition=False,
            Constant=False,
        )

    def reaction(
        self,
        name: str,
        rate: Rate,
        order: float,
        state: str,
        product: str,
        more: Sequence[Tree],
    ) -> None:
        made = _set(self.model.createReaction(), Id=name, Reversible=False)
        _set(made.createProduct(), Species=product, Stoichiometry=1.0, Constant=True)
        if product == "quanta":
            _set(made.createModifier(), Species=state)
        else:
            _set(made.createReactant(), Species=state, Stoichiometry=1.0, Constant=True)
        if isinstance(rate, Formula):
            law = _renamed(rate.tree, self.ids)
        else:
            law = self.parameter(f"k_{name}", rate, (True, order)).getId()
        made.createKineticLaw().setMath(self.math(("*", law, state, *more)))

    def math(self, tree: Tree) -> Any:
        if isinstance(tree, str):
            kind = libsbml.AST_NAME_TIME if tree == "time" else libsbml.AST_NAME
            return _set(libsbml.ASTNode(kind), Name=tree)
        if not isinstance(tree, tuple):
            return _set(libsbml.ASTNode(libsbml.AST_REAL), Value=tree, Units="dimensionless")
        node = libsbml.ASTNode(NODES[tree[0]])
        # One over x, and the second root of x.
        for operand in [*{"/": [1.0], "sqrt": [2.0]}.get(tree[0], []), *tree[1:]]:
            node.addChild(self.math(operand))
        return node

    def _unit(self, per_second: bool, volumes: float) -> str:
        """s⁻¹ or 1, times (µm³)^volumes."""
        if not (per_second or volumes):
            return "dimensionless"
        name = f"unit_{int(per_second)}_{volumes!r}".replace(".", "p").replace("-", "m")
        if self.model.getUnitDefinition(name) is None:
            definition = _set(self.model.createUnitDefinition(), Id=name)
            parts = [
                (libsbml.UNIT_KIND_SECOND, -float(per_second), 0),
                (libsbml.UNIT_KIND_METRE, 3.0 * volumes, MICROMETRE),
            ]
            for kind, exponent, scale in (part for part in parts if part[1]):
                _set(
                    definition.createUnit(),
                    Kind=kind,
                    Exponent=exponent,
                    Scale=scale,
                    Multiplier=1.0,
                )
        return name


def _renamed(tree: Tree, ids: Mapping[str, str]) -> Tree:
    if isinstance(tree, tuple):
        return (tree[0], *(_renamed(each, ids) for each in tree[1:]))
    return ids.get(tree, tree) if isinstance(tree, str) else tree


def _set(element: Any, **attributes: Any) -> Any:
    """libSBML reports a refused value by a status code, which is easy to miss."""
    for name, value in attributes.items():
        if getattr(element, f"set{name}")(value) != 0:
            raise StudyError(f"SBML refuses {name} = {value!r}.")
    return element
