# What an analysis must try out before any fit. The checkpoint waits for these.

PREFLIGHTS = []

for name in filter(lambda name: declared(name).preflight, ANALYSES):
    stem = f"{name}/{{study}}" if declared(name).has_studies else name
    passed = plan.result(f"cache/passed/{stem}")
    PREFLIGHTS += plan.each_study(name, [passed]) if name in plan.analyses else []

    rule:
        name:
            f"check_{name}"
        input:
            str(folder.epoch),
        output:
            passed,
        log:
            plan.logged(f"check_{stem}"),
        conda:
            ENVIRONMENT
        resources:
            mem_mb=megabytes(declared(name).preflight.mem_mb),
            runtime=minutes(declared(name).preflight.minutes),
        params:
            spec=plan.spec("check_analysis", name, "preflight"),
        script:
            "../scripts/check_analysis.py"
