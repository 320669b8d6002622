# Run the paper (config.yaml), or the study that --configfile names.

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"


report: "workflow/report/workflow.rst"


rule all:
    input:
        default_targets(workflow, plan),


include: "workflow/rules/parameters.smk"
include: "workflow/rules/analytic.smk"
include: "workflow/rules/matching.smk"
include: "workflow/rules/screens.smk"
include: "workflow/rules/simulation.smk"
include: "workflow/rules/aggregation.smk"
include: "workflow/rules/figures.smk"


# Each rule gets its log, its environment and a record of what made its results.
complete_rules(workflow, plan)
