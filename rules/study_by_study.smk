# Analyses that fit each of their named studies in one job.

for name, analysis in shaped("studies").items():
    PARTS[name] = plan.each_study(name, [plan.cached(f"{name}/{{study}}")])

    if analysis.fit:

        rule:
            name:
                f"fit_{name}"
            input:
                stocks=dealt(name),
                ready=ready,
            output:
                plan.cached(f"{name}/{{study}}"),
            log:
                plan.logged(f"fit_{name}/{{study}}"),
            conda:
                ENVIRONMENT
            resources:
                mem_mb=megabytes(analysis.fit.mem_mb),
                runtime=minutes(analysis.fit.minutes),
            params:
                spec=plan.spec("fit_study", name, "study"),
            script:
                "../scripts/fit_study.py"
