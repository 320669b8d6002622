# Load the study, and name what the rules use.

import sys
from pathlib import Path

# In a checkout, the library beside these rules comes before any that is installed.
sys.path.insert(0, str(Path(str(workflow.current_basedir)).parent / "lib"))

from promoter_sprt.pipeline.needs import Needs
from promoter_sprt.pipeline.paths import items_of, result
from promoter_sprt.pipeline.plan import any_of
from promoter_sprt.pipeline.start import complete_rules, default_targets, open_study

plan = open_study(workflow, config)
study, needs = plan.study, Needs(workflow, plan)


wildcard_constraints:
    experiment=any_of(study.experiments),
    sweep=any_of(study.sweeps),
    screen=any_of(study.screens),
    kind="screens|sensitivity",
    figure=any_of(plan.figures),
    span=r"\d+-\d+",
