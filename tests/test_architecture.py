import ast
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from promoter_sprt.pipeline.fingerprint import modules
from promoter_sprt.pipeline.paths import PACKAGE

SCRIPTS = Path(__file__).parent.parent / "workflow" / "scripts"
LAYERS = {
    "model": 1,
    "sheets": 1,
    "methods": 2,
    "matching": 3,
    "design": 4,
    "exchange": 4,
    "paper": 4,
    "plots": 4,
    "study": 5,
    "results": 5,
    "pipeline": 6,
    "api": 6,
}


def folders(file):
    return {module.relative_to(PACKAGE).parts[0] for module in modules(file)}


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    used = set().union(*(folders(file) for file in (PACKAGE / layer).rglob("*.py")))
    assert used
    assert [other for other in used - {layer} if LAYERS.get(other, 0) >= LAYERS[layer]] == []


def test_only_the_pipeline_knows_snakemake_or_a_path_under_results():
    knowing = set()
    for file in PACKAGE.glob("*/**/*.py"):
        tree = ast.parse(file.read_text())
        comments = {id(n.value) for n in ast.walk(tree) if isinstance(n, ast.Expr)}
        for node in ast.walk(tree):
            words = [getattr(node, field, "") for field in ("id", "arg", "module", "value")]
            text = " ".join(word for word in words if isinstance(word, str))
            if id(node) not in comments and re.search("snakemake|results/", text):
                knowing.add(file.relative_to(PACKAGE).parts[0])
    assert knowing == {"pipeline"}


def test_only_figures_depend_on_plotting_code():
    assert [s.name for s in SCRIPTS.glob("*.py") if "plots" in folders(s)] == ["figure.py"]


def test_computing_loads_neither_snakemake_nor_matplotlib():
    code = (
        "import sys, promoter_sprt as p; p.match(p.xy_promoter(1, b=[1])).table(5, trajectories=9);"
        "print({'snakemake', 'matplotlib', 'numba'} & set(sys.modules))"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", code], cwd=PACKAGE.parent) == b"{'numba'}\n"
    )


def test_the_fingerprint_sees_every_import():
    for file in [*PACKAGE.glob("*/**/*.py"), *SCRIPTS.glob("*.py")]:
        statements = [
            n for n in ast.walk(ast.parse(file.read_text())) if isinstance(n, ast.ImportFrom)
        ]
        found = {part for each in modules(file) for part in each.with_suffix("").parts}
        for each in statements:
            if each.level or each.module.startswith(PACKAGE.name):
                wanted = (
                    each.module.split(".")[-1:] if each.module else [a.name for a in each.names]
                )
                assert set(wanted) - {"__version__"} <= found, file


def test_one_name_has_one_class():
    trees = (ast.parse(file.read_text()) for file in PACKAGE.rglob("*.py"))
    names = Counter(n.name for tree in trees for n in tree.body if isinstance(n, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and name[0] != "_"] == []


def test_only_the_edge_reads_a_promoters_plain_data():
    inner = [f for name in ("model", "methods", "matching") for f in (PACKAGE / name).rglob("*.py")]
    assert [file.name for file in inner if "promoter.rates" in file.read_text()] == []


def test_the_solvers_see_no_promoter():
    used = set().union(*map(modules, (PACKAGE / "methods/exact").glob("*.py")))
    assert {"setup", "promoter", "graph"}.isdisjoint(file.stem for file in used)
