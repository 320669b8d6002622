# Stage 1: each promoter's rates, as given or from a search.


rule promoter:
    input:
        record.history(),
    output:
        "results/promoters/{promoter}.json",
    log:
        "results/logs/promoter/{promoter}.log",
    wildcard_constraints:
        promoter=any_of(plan.given),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=200,
        runtime=2,
    params:
        settings=lambda w: plan.promoter(w.promoter),
        code=code("promoter"),
    script:
        "../scripts/promoter.py"


rule search:
    input:
        record.history(),
    output:
        "results/promoters/{promoter}.json",
    log:
        "results/logs/search/{promoter}.log",
    wildcard_constraints:
        promoter=any_of(plan.searched),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(20),
    params:
        settings=lambda w: plan.promoter(w.promoter),
        code=code("search"),
    script:
        "../scripts/search.py"
