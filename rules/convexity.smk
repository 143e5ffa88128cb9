from yearclass.tables.convexity import POWER as CONVEXITY_POWER


rule fit_convexity:
    input:
        ready=ready,
    output:
        plan.cached("convexity/{study}"),
    log:
        plan.logged("fit_convexity/{study}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(600),
        runtime=minutes(20),
    params:
        spec=plan.spec("fit_convexity", "convexity"),
    script:
        "../scripts/fit_convexity.py"


# The size and power studies. They run only when asked for by name.
rule convexity_power:
    output:
        plan.table_files([CONVEXITY_POWER], "simulations"),
    log:
        plan.logged("convexity_power"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(600),
        runtime=minutes(10),
    params:
        spec=plan.spec("convexity_power"),
    script:
        "../scripts/convexity_power.py"


PARTS["convexity"] = expand(rules.fit_convexity.output, study=plan.studies("convexity"))
