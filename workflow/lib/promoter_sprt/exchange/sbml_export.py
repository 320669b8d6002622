"""A promoter at one concentration as SBML Level 3."""

from typing import Any
from xml.sax.saxutils import escape

from ..errors import StudyError
from ..model.promoter import Promoter

# SBML counts lengths in metres, so µm⁻³ is (10⁻⁶ m)⁻³.
MICROMETRE = -6


def document(promoter: Promoter, L: float) -> str:
    """Each state is a species, with all of one promoter in the first. Z is the amount of mRNA."""
    try:
        import libsbml
    except ImportError:
        raise StudyError(
            "SBML export needs python-libsbml, which the `sbml` extra installs."
        ) from None

    sbml = libsbml.SBMLDocument(3, 2)
    model = _set(
        sbml.createModel(),
        Id="promoter",
        TimeUnits="second",
        SubstanceUnits="item",
        ExtentUnits="item",
    )
    _set(
        model.createCompartment(),
        Id="cell",
        Size=1.0,
        SpatialDimensions=3,
        Units="litre",
        Constant=True,
    )

    def unit(per_second: bool, volumes: float) -> str:
        """s⁻¹ or 1, times (µm³)^volumes."""
        name = f"unit_{int(per_second)}_{volumes!r}".replace(".", "p").replace("-", "m")
        if model.getUnitDefinition(name) is None:
            definition = _set(model.createUnitDefinition(), Id=name)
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

    def reaction(name: str, constant: float, order: float, state: int, product: str) -> None:
        _set(
            model.createParameter(),
            Id=f"k_{name}",
            Value=constant,
            Units=unit(True, order),
            Constant=True,
        )
        made = _set(model.createReaction(), Id=name, Reversible=False)
        _set(made.createProduct(), Species=product, Stoichiometry=1.0, Constant=True)
        if product == "Z":
            _set(made.createModifier(), Species=f"S{state}")
        else:
            _set(made.createReactant(), Species=f"S{state}", Stoichiometry=1.0, Constant=True)
        power = {0.0: "", 1.0: " * L"}.get(order, f" * L^({order!r} dimensionless)")
        made.createKineticLaw().setMath(libsbml.parseL3Formula(f"k_{name} * S{state}{power}"))

    _set(model.createParameter(), Id="L", Value=L, Units=unit(False, -1.0), Constant=True)
    chain = promoter.chain
    for key, name in [*((f"S{i}", state) for i, state in enumerate(chain.states)), ("Z", "mRNA")]:
        _set(
            model.createSpecies(),
            Id=key,
            # libSBML escapes < but takes &amp; and its like to be escaped already.
            Name=escape(name, {"&lt;": "<", "&gt;": ">"}),
            Compartment="cell",
            InitialAmount=float(key == "S0"),
            HasOnlySubstanceUnits=True,
            BoundaryCondition=False,
            Constant=False,
        )
    for i, (source, target) in enumerate(zip(chain.source, chain.target, strict=True)):
        reaction(
            f"transition{i}", float(chain.constant[i]), float(chain.order[i]), source, f"S{target}"
        )
    for state in promoter.transcription.nonzero()[0].tolist():
        reaction(f"transcription{state}", float(promoter.transcription[state]), 0.0, state, "Z")
    return str(libsbml.writeSBMLToString(sbml))


def _set(element: Any, **attributes: Any) -> Any:
    """libSBML reports a refused value by a status code, which is easy to miss."""
    for name, value in attributes.items():
        if getattr(element, f"set{name}")(value) != 0:
            raise StudyError(f"SBML refuses {name} = {value!r}.")
    return element
