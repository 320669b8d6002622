"""Random small models are imported, edited on both sides, and held against libroadrunner."""

import numpy as np
import pytest

import promoter_sprt as ps
from promoter_sprt.model.graph import Graph
from sbml_models import imported, our_mrna, rates_at, runner, sbml

GLOBALS = ["p", "q", "r", "L", "t"]
LAWS = [
    "{x}",
    "{x} * A",
    "{x} * A^{y} / {z}^{y}",
    "hill(A, {x}, {y})",
    "{x} / (1 + A * B)",
    "sqrt({x} * {y}) + log10(10 + {z})",
    "piecewise(2, fixed > 1, 0.3) * {x} * B",
]


def random_model(random):
    """A ring of states, with a random choice among SBML's ways to say the same kind of thing."""

    def number():
        return round(random.uniform(0.5, 2), 3)

    def placed(amount):
        where = {"Compartment": str(random.choice(["cell", "nucleus"])), "InitialAmount": amount}
        return where | {"HasOnlySubstanceUnits": bool(random.integers(2))}

    def law():
        x, y, z = random.choice([*GLOBALS, "ruled", "derived", "own", "own"], 3)
        return f"({random.choice(LAWS).format(x=x, y=y, z=z)})"

    def local():
        return {"own": 1.5} | ({"q": number()} if random.random() < 0.3 else {})

    states = [f"G{i}" for i in range(random.integers(2, 5))]
    copies = int(random.integers(1, 4))
    species = {state: placed(0) for state in [*states, "M"]} | {"G0": placed(copies)}
    species |= {name: placed(number()) | {"BoundaryCondition": True} for name in "AB"}
    reactions = {"bind": None, "free": None}
    for i, state in enumerate(states):
        after = states[(i + 1) % len(states)]
        back = f" - {law()} * {after}" if random.random() < 0.5 else ""
        reactions[f"step{i}"] = f"{state} A -> {after}", f"{law()} * {state}{back}", local()
    first, second = random.choice(states, 2)
    reactions["make"] = random.choice(["-> M", "-> M M"]), f"{law()} * {first}", local()
    reactions["back"] = "M ->", f"-cell * ({law()} * {second} + {random.integers(2)} * p)", local()
    model = {
        "species": species,
        "reactions": reactions,
        "parameters": {x: number() for x in [*GLOBALS, "fixed", "ruled", "derived", "scale"]},
        "sizes": {"cell": number(), "nucleus": number()},
        "functions": {"hill": "lambda(p, q, n, p^n / (q^n + p^n))"},
        "rules": {"ruled": random.choice(["p + r", "p * A", "A / (r + A)"])},
        "initial": {"derived": "r * q / p"},
    }
    if random.random() < 0.3:
        species["M"]["ConversionFactor"] = "r"
    if random.random() < 0.3:
        model["conversion"] = "scale"
    if random.random() < 0.3:
        model["initial"]["nucleus"] = "2 * q"
        for each in species.values():
            each["Compartment"] = "nucleus" if each is not species["A"] else "cell"
    return states, model


@pytest.mark.parametrize("seed", range(12))
def test_an_edited_import_has_the_rates_and_the_mean_of_the_edited_model(tmp_path, seed):
    random = np.random.default_rng(seed)
    states, model = random_model(random)
    graph = imported(tmp_path, states, **model).graph
    numbers = [x for x, value in graph["parameters"].items() if isinstance(value, float)]
    name = random.choice([x for x in numbers if x != "B"])
    graph["parameters"][name] = value = 1.7 * graph["parameters"][name]
    ps.graph_promoter(**graph)

    owner, _, name = name.rpartition("_")
    if owner in model["reactions"]:
        model["reactions"][owner][2][name] = value
    elif name == "own":  # which keeps its name, since only one law uses it
        for reaction in filter(None, model["reactions"].values()):
            reaction[2][name] = value
    else:
        model["parameters"][name] = value
    model["species"]["A"]["InitialAmount"] = random.uniform(0.3, 3)
    theirs = runner(sbml(**model))
    L = theirs["A" if model["species"]["A"]["HasOnlySubstanceUnits"] else "[A]"]
    assert our_mrna(graph, L, 2) == pytest.approx(theirs.simulate(0, 2, 2, ["M"])[-1, 0], rel=1e-6)

    generator, made = rates_at(graph, L, 0.0)
    copies = graph.get("copies", 1)
    states = Graph.of(graph).states
    for i, full in enumerate(states):
        for state in states:
            theirs[state] = copies * (state == full)
        slopes = [theirs[f"{each}'"] / copies for each in [*states, "M"]]
        assert [*generator[i], made[i]] == pytest.approx(slopes, rel=1e-9, abs=1e-12)
