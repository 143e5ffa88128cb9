# Analyses of the per-stock results that the others have published.

RESPONDING = [name for name in plan.analyses if declared(name).responses]

for name, analysis in shaped("results").items():
    PARTS[name] = [plan.cached(f"{name}/pooled")]

    rule:
        name:
            analysis.pool.rule or f"pool_{name}"
        input:
            tables=CORE + plan.published(*RESPONDING),
            ready=ready,
        output:
            PARTS[name],
            own_tables(name),
        log:
            plan.logged(analysis.pool.rule or f"pool_{name}"),
        conda:
            ENVIRONMENT
        resources:
            mem_mb=megabytes(analysis.pool.mem_mb),
            runtime=minutes(analysis.pool.minutes),
        params:
            spec=plan.spec("pool_results", name, "pool"),
        script:
            "../scripts/pool_results.py"
