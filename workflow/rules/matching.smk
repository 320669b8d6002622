# Stage 3: K and T, then the Wiener and exact answers that follow from them.


rule match:
    input:
        promoter=promoter_file,
        analytic="results/analytic/{experiment}.json",
    output:
        matching="results/matching/{experiment}.json",
        detectors=DETECTORS,
    log:
        "results/logs/match/{experiment}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(20),
    params:
        settings=lambda w: plan.experiment(
            w.experiment, "K", "T", with_gap=bool(plan.methods(w.experiment, "exact"))
        ),
        code=code("match"),
    script:
        "../scripts/match.py"


rule theory:
    input:
        detectors=DETECTORS,
    output:
        rows="results/theory/{experiment}.csv",
        curves="results/curves/{experiment}.csv",
    log:
        "results/logs/theory/{experiment}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(20),
    params:
        settings=lambda w: plan.experiment(
            w.experiment, "L", methods=plan.methods(w.experiment, "wiener", "exact")
        ),
        code=code("theory"),
    script:
        "../scripts/theory.py"


rule sweep:
    input:
        unpack(lambda w: plan.sources(study.sweeps[w.sweep].experiment)),
    output:
        report("results/sweeps/{sweep}.csv", category="Tables", labels={"table": "sweep {sweep}"}),
    log:
        "results/logs/sweep/{sweep}.log",
    priority: 1  # sweeps are the longest jobs, so they start early
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(20),
    params:
        settings=lambda w: plan.sweep(w.sweep),
        code=code("sweep"),
    script:
        "../scripts/sweep.py"
