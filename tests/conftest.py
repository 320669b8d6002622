import os

# Before NumPy loads: the tests run side by side, where idle BLAS threads would spin on both cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")

import pytest

from project import ROOT, Project, small_study

# For the processes that tests start.
PLACES = [str(ROOT / "workflow/lib"), str(ROOT / "tests"), os.environ.get("PYTHONPATH")]
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, PLACES))


@pytest.fixture(scope="session")
def finished_once(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("finished"), small_study())
    project.run()
    return project


@pytest.fixture
def finished(finished_once, tmp_path):
    """A small study that has run to its end, in a folder with a space and an accent."""
    return finished_once.copy_to(tmp_path / "mon étude")
