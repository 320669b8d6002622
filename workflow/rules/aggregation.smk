# Stage 5: the tables, and the checks that are made on them.


rule aggregate:
    input:
        detectors="results/detectors/{experiment}.json",
        theory="results/theory/{experiment}.csv",
        shards=lambda w: plan.shards(w.experiment),
    output:
        table=report(
            "results/tables/{experiment}.csv", category="Tables", labels={"table": "{experiment}"}
        ),
        checks="results/checks/{experiment}.json",
    localrule: True
    params:
        settings=lambda w: plan.aggregation(w.experiment),
    script:
        "../scripts/aggregate.py"


rule summary:
    input:
        **plan.summary_inputs(),
    output:
        report("results/summary.csv", category="Tables", labels={"table": "summary"}),
    group:
        needs.group("summary")
    resources:
        **needs.resources("summary"),
    params:
        settings=plan.sample(),
    script:
        "../scripts/summary.py"


rule hit_times:
    input:
        detectors="results/detectors/{experiment}.json",
        shards=lambda w: plan.shards(w.experiment),
    output:
        "results/hit_times/{experiment}.csv",
    group:
        needs.group("hit_times")
    resources:
        **needs.resources("hit_times"),
    params:
        settings=lambda w: plan.simulation(w.experiment),
    script:
        "../scripts/hit_times.py"


if plan.verifiable:

    rule z_scores:
        input:
            **plan.verification_inputs(),
        output:
            report("results/verification.csv", category="Tables", labels={"table": "verification"}),
        localrule: True
        script:
            "../scripts/z_scores.py"

    # This is apart from z_scores, because Snakemake deletes the outputs of a job that fails.
    rule verify:
        input:
            "results/verification.csv",
        output:
            "results/verified.txt",
        localrule: True
        script:
            "../scripts/verify.py"


if study.claims:

    rule claims:
        input:
            **plan.claim_inputs(),
        output:
            text="results/claims.md",
            table=report("results/claims.csv", category="Tables", labels={"table": "claims"}),
        group:
            needs.group("claims")
        resources:
            **needs.resources("claims"),
        params:
            settings=plan.claims(),
        script:
            "../scripts/claims.py"
