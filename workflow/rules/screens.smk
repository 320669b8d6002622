# Stage 3, repeated: an experiment's answer for each row of a table, or for each rate changed.


rule rows:
    input:
        promoter=lambda w: plan.lists.promoter(w.kind, w.name),
    output:
        "results/rows/{kind}/{name}/{span}.json",
    group:
        needs.group("rows")
    resources:
        **needs.resources("rows"),
    params:
        settings=lambda w: plan.lists.part(w.kind, w.name, items_of(w.span)),
    script:
        "../scripts/rows.py"


rule screen:
    input:
        lambda w: plan.lists.parts("screens", w.screen),
    output:
        report(
            "results/screens/{screen}.csv", category="Tables", labels={"table": "screen {screen}"}
        ),
    localrule: True
    params:
        settings=lambda w: {"columns": plan.lists.columns("screens", w.screen)},
    script:
        "../scripts/join_rows.py"


rule sensitivity:
    input:
        lambda w: plan.lists.parts("sensitivity", w.experiment),
    output:
        report(
            "results/sensitivity/{experiment}.csv",
            category="Tables",
            labels={"table": "sensitivity {experiment}"},
        ),
    wildcard_constraints:
        experiment=any_of(plan.lists.names["sensitivity"]),
    localrule: True
    params:
        settings=lambda w: {"columns": plan.lists.columns("sensitivity", w.experiment)},
    script:
        "../scripts/join_rows.py"


rule spot_check:
    input:
        promoter=lambda w: plan.lists.promoter("screens", w.screen),
        parts=lambda w: plan.lists.parts("screens", w.screen),
        # The verdict speaks of the table, so a table that changes must withdraw it.
        table="results/screens/{screen}.csv",
    output:
        "results/spot_checks/{screen}.csv",
    localrule: True
    params:
        settings=lambda w: plan.lists.check(w.screen),
    script:
        "../scripts/spot_check.py"
