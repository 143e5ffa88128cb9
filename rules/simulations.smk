# Simulation studies. They run only when asked for by name.

from yearclass.analyses.convexity.tables import POWER
from yearclass.analyses.productivity.recovery_tables import TABLES as RECOVERY


rule convexity_power:
    output:
        plan.table_files([POWER], "simulations"),
    log:
        plan.logged("convexity_power"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(600),
        runtime=minutes(10),
    params:
        spec=plan.simulation_spec("convexity_power"),
    script:
        "../scripts/convexity_power.py"


rule productivity_recovery:
    output:
        plan.table_files(RECOVERY, "simulations"),
    log:
        plan.logged("productivity_recovery"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(600),
        runtime=minutes(15),
    params:
        spec=plan.simulation_spec("productivity_recovery"),
    script:
        "../scripts/productivity_recovery.py"
