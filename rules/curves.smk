rule fit_curves:
    input:
        stocks=dealt("curves"),
        ready=ready,
    output:
        plan.cached("curves/{batch}"),
    log:
        plan.logged("fit_curves/{batch}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(600),
        runtime=minutes(10),
    params:
        spec=plan.spec("fit_curves", "curves"),
    script:
        "../scripts/fit_curves.py"


PARTS["curves"] = expand(rules.fit_curves.output, batch=plan.batches)
