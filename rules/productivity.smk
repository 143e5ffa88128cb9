rule fit_productivity:
    input:
        stocks=dealt("productivity"),
        ready=ready,
    output:
        plan.cached("productivity/{batch}"),
    log:
        plan.logged("fit_productivity/{batch}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(700),
        runtime=minutes(15),
    params:
        spec=plan.spec("fit_productivity", "productivity"),
    script:
        "../scripts/fit_productivity.py"


rule pool_productivity:
    input:
        parts=expand(rules.fit_productivity.output, batch=plan.batches),
        stocks=DATABASE,
        ready=ready,
    output:
        plan.cached("productivity/pooled"),
    log:
        plan.logged("pool_productivity"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(800),
        runtime=minutes(10),
    params:
        spec=plan.spec("pool_productivity", "productivity"),
    script:
        "../scripts/pool_productivity.py"


rule productivity_recovery:
    output:
        plan.table_files(schemas_of("productivity_recovery"), "simulations"),
    log:
        plan.logged("productivity_recovery"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(600),
        runtime=minutes(15),
    params:
        spec=plan.spec("productivity_recovery"),
    script:
        "../scripts/productivity_recovery.py"


PARTS["productivity"] = [
    *rules.pool_productivity.input.parts,
    *rules.pool_productivity.output,
]
