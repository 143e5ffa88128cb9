rule fit_covariation:
    input:
        stocks=dealt("covariation"),
        ready=ready,
    output:
        plan.cached("covariation/{study}"),
    log:
        plan.logged("fit_covariation/{study}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(1000),
        runtime=minutes(60),
    params:
        spec=plan.spec("fit_covariation", "covariation"),
    script:
        "../scripts/fit_covariation.py"


PARTS["covariation"] = expand(
    rules.fit_covariation.output, study=plan.studies("covariation")
)
