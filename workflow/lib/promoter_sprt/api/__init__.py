"""The Python API. Its arguments are the keys of a study file, and are checked in the same way."""

from ..errors import StudyError as StudyError
from ..model.promoter import Promoter as Promoter
from .experiments import Experiment as Experiment
from .experiments import match as match
from .outputs import plot as plot
from .outputs import to_sbml as to_sbml
from .promoters import Sprt as Sprt
from .promoters import from_sbml as from_sbml
from .promoters import graph_promoter as graph_promoter
from .promoters import search as search
from .promoters import search_graph as search_graph
from .promoters import xy_promoter as xy_promoter
