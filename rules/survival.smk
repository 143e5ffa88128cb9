rule fit_survival:
    input:
        stocks=lambda wildcards: (
            dealt("survival")(wildcards)
            if plan.studies("survival")[wildcards.study].stock
            else []
        ),
        ready=ready,
    output:
        plan.cached("survival/{study}"),
    log:
        plan.logged("fit_survival/{study}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(800),
        runtime=minutes(20),
    params:
        spec=plan.spec("fit_survival", "survival"),
    script:
        "../scripts/fit_survival.py"


PARTS["survival"] = expand(rules.fit_survival.output, study=plan.studies("survival"))
