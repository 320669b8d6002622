# Stage 4: stochastic simulation.


rule simulate:
    input:
        detectors="results/detectors/{experiment}.json",
    output:
        "results/shards/{experiment}/{span}.json",
    group:
        needs.group("simulate")
    resources:
        **needs.resources("simulate"),
    params:
        settings=lambda w: plan.simulation(w.experiment),
        allowance=lambda w: plan.allowance(w.experiment),
    script:
        "../scripts/simulate.py"


rule trace:
    input:
        detectors="results/detectors/{experiment}.json",
    output:
        "results/traces/{experiment}.csv",
    localrule: True
    params:
        settings={"seed": study.seed},
    script:
        "../scripts/trace.py"


rule cells:
    input:
        detectors="results/detectors/{experiment}.json",
    output:
        cells="results/cells/{experiment}.csv",
        signals="results/signals/{experiment}.csv",
    localrule: True
    params:
        settings={"seed": study.seed},
    script:
        "../scripts/cells.py"


rule binding:
    output:
        r"results/binding/{sites,\d+}.csv",
    localrule: True
    params:
        settings={**study.sprt.data(), "seed": study.seed},
    script:
        "../scripts/binding.py"


if study.gradients:

    rule race:
        input:
            detectors=result("detectors", study.gradients.experiment),
        output:
            fates=report("results/race.csv", category="Tables", labels={"table": "race"}),
            border="results/race.json",
        group:
            needs.group("race")
        resources:
            **needs.resources("race"),
        params:
            settings=plan.race(),
        script:
            "../scripts/race.py"
