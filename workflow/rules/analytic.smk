# Stage 2: the drift V and the diffusivity D of both detectors.


rule analytic:
    input:
        promoter=lambda w: plan.promoter_of(w.experiment),
    output:
        "results/analytic/{experiment}.json",
    group:
        # Snakemake ignores `localrule` if the rule has a group, even a function that gives none.
        None if needs.is_short("analytic") else needs.group("analytic")
    localrule: needs.is_short("analytic")
    resources:
        **needs.resources("analytic"),
    params:
        settings=lambda w: plan.plain(w.experiment),
    script:
        "../scripts/analytic.py"
