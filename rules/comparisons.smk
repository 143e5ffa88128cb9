from yearclass.config.root import COMPARED


rule compare_stocks:
    input:
        tables=plan.published("core", *COMPARED),
        ready=ready,
    output:
        plan.cached("comparisons/pooled"),
    log:
        plan.logged("compare_stocks"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(800),
        runtime=minutes(10),
    params:
        spec=plan.spec("compare_stocks", "comparisons"),
    script:
        "../scripts/compare_stocks.py"


PARTS["comparisons"] = rules.compare_stocks.output
