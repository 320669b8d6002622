# Stage 6: figures, and the tables as a page for the report.


rule figure:
    input:
        lambda w: plan.figure_inputs(plan.figures[w.figure]),
    output:
        pdf="results/{figure}.pdf",
        png=report(
            "results/{figure}.png",
            caption="../report/figure.rst",
            category="Figures",
            labels={"figure": "{figure}"},
        ),
    log:
        "results/logs/figure/{figure}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=400,
        runtime=5,
    params:
        settings=lambda w: plan.figure(plan.figures[w.figure]),
        code=code("figure"),
    script:
        "../scripts/figure.py"


rule experiment_figure:
    input:
        lambda w: plan.figure_inputs(plan.summary(w.experiment)),
    output:
        pdf="results/figures/{experiment}.pdf",
        png=report(
            "results/figures/{experiment}.png",
            caption="../report/figure.rst",
            category="Experiments",
            labels={"experiment": "{experiment}"},
        ),
    log:
        "results/logs/experiment_figure/{experiment}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=400,
        runtime=5,
    params:
        settings=lambda w: plan.figure(plan.summary(w.experiment)),
        code=code("figure"),
    script:
        "../scripts/figure.py"


rule tables_page:
    input:
        tables=[result("tables", name) for name in sorted(study.experiments)],
        claims=["results/claims.csv"] if study.claims else [],
    output:
        report(
            "results/tables.html",
            category="Claims and tables",
            labels={"page": "to read in the browser"},
        ),
    log:
        "results/logs/tables_page.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=300,
        runtime=5,
    params:
        settings=None,
        code=code("tables_page"),
    script:
        "../scripts/tables_page.py"
