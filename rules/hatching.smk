rule fit_hatching:
    input:
        ready=ready,
    output:
        plan.cached("hatching/{study}"),
    log:
        plan.logged("fit_hatching/{study}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(600),
        runtime=minutes(20),
    params:
        spec=plan.spec("fit_hatching", "hatching"),
    script:
        "../scripts/fit_hatching.py"


PARTS["hatching"] = expand(rules.fit_hatching.output, study=plan.studies("hatching"))
