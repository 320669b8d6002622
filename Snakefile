# Run the paper (config.yaml), or the study that --configfile names.

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"


report: "workflow/report/workflow.rst"


rule all:
    default_target: True
    input:
        plan.targets(),


include: "workflow/rules/parameters.smk"
include: "workflow/rules/analytic.smk"
include: "workflow/rules/matching.smk"
include: "workflow/rules/simulation.smk"
include: "workflow/rules/aggregation.smk"
include: "workflow/rules/figures.smk"


onstart:
    save_record()
