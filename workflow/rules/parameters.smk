# Stage 1: each promoter's rates, as given or from a search.


rule promoter:
    output:
        "results/promoters/{promoter}.json",
    wildcard_constraints:
        promoter=any_of(plan.given),
    localrule: True
    params:
        settings=lambda w: plan.promoter(w.promoter),
    script:
        "../scripts/promoter.py"


rule search:
    output:
        "results/promoters/{promoter}.json",
    wildcard_constraints:
        promoter=any_of(plan.searched),
    group:
        needs.group("search")
    resources:
        **needs.resources("search"),
    params:
        settings=lambda w: plan.promoter(w.promoter),
    script:
        "../scripts/search.py"
