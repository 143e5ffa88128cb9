rule pool_reproductive_rates:
    input:
        stocks=DATABASE,
        ready=ready,
    output:
        plan.cached("reproductive_rate/pooled"),
    log:
        plan.logged("pool_reproductive_rates"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(800),
        runtime=minutes(10),
    params:
        spec=plan.spec("pool_reproductive_rates", "reproductive_rate"),
    script:
        "../scripts/pool_reproductive_rates.py"


PARTS["reproductive_rate"] = rules.pool_reproductive_rates.output
