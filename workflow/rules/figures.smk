# Stage 6: figures, and the tables as a page for the report.


rule figure:
    input:
        unpack(lambda w: plan.figure_inputs(plan.figures[w.figure])),
    output:
        pdf="results/{figure}.pdf",
        png=report(
            "results/{figure}.png",
            caption="../report/figure.rst",
            category="Figures",
            labels={"figure": "{figure}"},
        ),
    localrule: True
    params:
        settings=lambda w: plan.figure(plan.figures[w.figure]),
    script:
        "../scripts/figure.py"


rule experiment_figure:
    input:
        unpack(lambda w: plan.figure_inputs(plan.own_figure(w.experiment))),
    output:
        pdf="results/figures/{experiment}.pdf",
        png=report(
            "results/figures/{experiment}.png",
            caption="../report/figure.rst",
            category="Experiments",
            labels={"experiment": "{experiment}"},
        ),
    localrule: True
    params:
        settings=lambda w: plan.figure(plan.own_figure(w.experiment)),
    script:
        "../scripts/figure.py"


rule tables_page:
    input:
        ["results/claims.csv"] if study.claims else [],
        "results/summary.csv",
        [result("tables", name) for name in sorted(study.experiments)],
    output:
        report(
            "results/tables.html",
            category="Claims and tables",
            labels={"page": "to read in the browser"},
        ),
    localrule: True
    script:
        "../scripts/tables_page.py"
