# Simulation studies. They run only when asked for by name.

from yearclass.analyses.convexity.tables import POWER
from yearclass.analyses.productivity.recovery_tables import TABLES as RECOVERY
from yearclass.home import PACKAGE
from yearclass.simulate.calibration.table import CALIBRATION, TRUTHS

CALIBRATED = [
    name for name in ANALYSES if (PACKAGE / f"simulate/calibration/{name}.py").exists()
]


rule calibrate_analysis:
    output:
        plan.cached("calibration/{analysis}/{truth}"),
    log:
        plan.logged("calibrate_analysis/{analysis}/{truth}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(1000),
        runtime=minutes(30),
    params:
        spec=plan.calibration_spec,
    script:
        "../scripts/calibrate_analysis.py"


rule calibration:
    input:
        parts=expand(rules.calibrate_analysis.output, analysis=CALIBRATED, truth=TRUTHS),
    output:
        plan.table_files([CALIBRATION], "simulations"),
    log:
        plan.logged("calibration"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=plan.simulation_spec("calibration"),
    script:
        "../scripts/calibration.py"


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
