# Stage 4: stochastic simulation.


rule simulate:
    input:
        detectors=DETECTORS,
    output:
        "results/shards/{experiment}/{trajectories}.json",
    log:
        "results/logs/simulate/{experiment}/{trajectories}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(800),
        runtime=growing(lambda w: plan.shard_minutes(w.experiment)),
    params:
        settings=per_shard(lambda w: plan.simulation(w.experiment)),
        code=code("simulate"),
        # Taking `input` marks this as derived, so that a new limit reruns nothing.
        limit=per_shard(lambda w, input: study.simulation.max_events),
    script:
        "../scripts/simulate.py"


rule trace:
    input:
        detectors=DETECTORS,
    output:
        "results/traces/{experiment}.csv",
    log:
        "results/logs/trace/{experiment}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=200,
        runtime=2,
    params:
        settings=lambda w: plan.experiment(w.experiment, seed=study.seed),
        code=code("trace"),
    script:
        "../scripts/trace.py"


rule binding:
    input:
        record.history(),
    output:
        r"results/binding/{sites,\d+}.csv",
    log:
        "results/logs/binding/{sites}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=200,
        runtime=2,
    params:
        settings={**study.sprt.data(), "seed": study.seed},
        code=code("binding"),
    script:
        "../scripts/binding.py"


rule race:
    input:
        detectors=lambda w: DETECTORS.format(experiment=study.gradients.experiment),
    output:
        fates=report("results/race.csv", category="Tables", labels={"table": "race"}),
        border="results/race.json",
    log:
        "results/logs/race.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(20),
    params:
        settings=lambda w: plan.race(),
        code=code("race"),
    script:
        "../scripts/race.py"
