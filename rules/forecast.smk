rule fit_forecast:
    input:
        ready=ready,
    output:
        plan.cached("forecast/{study}"),
    log:
        plan.logged("fit_forecast/{study}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(600),
        runtime=minutes(20),
    params:
        spec=plan.spec("fit_forecast", "forecast"),
    script:
        "../scripts/fit_forecast.py"


PARTS["forecast"] = expand(rules.fit_forecast.output, study=plan.studies("forecast"))
