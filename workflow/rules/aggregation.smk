# Stage 5: the tables, and the checks that are made on them.


rule aggregate:
    input:
        detectors=DETECTORS,
        theory="results/theory/{experiment}.csv",
        shards=lambda w: plan.shards(w.experiment),
    output:
        report(
            "results/tables/{experiment}.csv", category="Tables", labels={"table": "{experiment}"}
        ),
    log:
        "results/logs/aggregate/{experiment}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=200,
        runtime=10,
    params:
        settings=lambda w: plan.simulation(w.experiment),
        code=code("aggregate"),
        simulator=code("simulate"),
    script:
        "../scripts/aggregate.py"


rule hit_times:
    input:
        detectors=DETECTORS,
        shards=lambda w: plan.shards(w.experiment),
    output:
        "results/hit_times/{experiment}.csv",
    log:
        "results/logs/hit_times/{experiment}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(20),
    params:
        settings=lambda w: plan.simulation(w.experiment),
        code=code("hit_times"),
        simulator=code("simulate"),
    script:
        "../scripts/hit_times.py"


rule z_scores:
    input:
        tables=[result("tables", name) for name in plan.verified],
        race=["results/race.csv"] if study.gradients else [],
    output:
        report("results/verification.csv", category="Tables", labels={"table": "verification"}),
    log:
        "results/logs/z_scores.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=200,
        runtime=5,
    params:
        settings=plan.verified,
        code=code("z_scores"),
    script:
        "../scripts/z_scores.py"


# This is apart from z_scores, because Snakemake deletes the outputs of a job that fails.
rule verify:
    input:
        "results/verification.csv",
    output:
        "results/verified.txt",
    log:
        "results/logs/verify.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=100,
        runtime=2,
    params:
        settings=None,
        code=code("verify"),
    script:
        "../scripts/verify.py"


rule claims:
    input:
        lambda w: plan.claim_inputs(),
    output:
        text="results/claims.md",
        table=report("results/claims.csv", category="Tables", labels={"table": "claims"}),
    log:
        "results/logs/claims.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(800),
        runtime=growing(10),
    params:
        settings=lambda w: plan.claims(),
        code=code("claims"),
    script:
        "../scripts/claims.py"
