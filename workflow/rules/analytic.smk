# Stage 2: the drift V and the diffusivity D of both detectors.


rule analytic:
    input:
        promoter=promoter_file,
    output:
        "results/analytic/{experiment}.json",
    log:
        "results/logs/analytic/{experiment}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=400,
        runtime=5,
    params:
        settings=lambda w: plan.experiment(w.experiment),
        code=code("analytic"),
    script:
        "../scripts/analytic.py"
