# Stage 3: K, the threshold and T, then the Wiener and exact answers that follow from them.


# Its one file holds all that later jobs need, as each further input of a shard slows planning.
rule match:
    input:
        promoter=lambda w: plan.promoter_of(w.experiment),
        analytic="results/analytic/{experiment}.json",
    output:
        "results/detectors/{experiment}.json",
    group:
        needs.group("match")
    resources:
        **needs.resources("match"),
    params:
        settings=lambda w: plan.question(w.experiment),
    script:
        "../scripts/match.py"


rule assess:
    input:
        detectors="results/detectors/{experiment}.json",
        analytic="results/analytic/{experiment}.json",
    output:
        matching="results/matching/{experiment}.json",
        decisions="results/decisions/{experiment}.json",
    group:
        needs.group("assess")
    resources:
        **needs.resources("assess"),
    params:
        settings=lambda w: plan.assessment(w.experiment),
    script:
        "../scripts/assess.py"


rule theory:
    input:
        detectors="results/detectors/{experiment}.json",
    output:
        rows="results/theory/{experiment}.csv",
        curves="results/curves/{experiment}.csv",
    group:
        needs.group("theory")
    resources:
        **needs.resources("theory"),
    params:
        settings=lambda w: plan.theory(w.experiment),
    script:
        "../scripts/theory.py"


rule accuracy:
    input:
        detectors="results/detectors/{experiment}.json",
    output:
        report(
            "results/accuracy/{experiment}.csv",
            category="Tables",
            labels={"table": "accuracy {experiment}"},
        ),
    wildcard_constraints:
        experiment=any_of(plan.with_accuracy),
    group:
        needs.group("accuracy")
    resources:
        **needs.resources("accuracy"),
    script:
        "../scripts/accuracy.py"


rule sweep_part:
    input:
        detectors=lambda w: result("detectors", study.sweeps[w.sweep].experiment),
    output:
        "results/parts/{sweep}/{span}.json",
    priority: 1  # these are the longest jobs, so they start early
    group:
        needs.group("sweep_part")
    resources:
        **needs.resources("sweep_part"),
    params:
        settings=lambda w: plan.sweep_part(w.sweep, items_of(w.span)),
    script:
        "../scripts/sweep_part.py"


rule sweep:
    input:
        lambda w: plan.sweep_parts(w.sweep),
    output:
        report("results/sweeps/{sweep}.csv", category="Tables", labels={"table": "sweep {sweep}"}),
    localrule: True
    script:
        "../scripts/sweep.py"
