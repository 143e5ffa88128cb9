rule fit_variability:
    input:
        stocks=dealt("variability"),
        ready=ready,
    output:
        plan.cached("variability/{batch}"),
    log:
        plan.logged("fit_variability/{batch}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(600),
        runtime=minutes(15),
    params:
        spec=plan.spec("fit_variability", "variability"),
    script:
        "../scripts/fit_variability.py"


rule pool_variability:
    input:
        parts=expand(rules.fit_variability.output, batch=plan.batches),
        ready=ready,
    output:
        plan.cached("variability/pooled"),
    log:
        plan.logged("pool_variability"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(800),
        runtime=minutes(10),
    params:
        spec=plan.spec("pool_variability", "variability"),
    script:
        "../scripts/pool_variability.py"


PARTS["variability"] = rules.pool_variability.output
