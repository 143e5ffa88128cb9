# Analyses that fit a batch of stocks in each job, or pool all the stocks in one, or both.

for name, analysis in shaped("stocks").items():
    stem = f"{name}/{{study}}" if analysis.named else name
    fitted = [plan.cached(f"{stem}/{batch}") for batch in plan.batches if analysis.fit]
    pooled = [plan.cached(f"{stem}/pooled")] if analysis.pool else []
    PARTS[name] = plan.each_study(name, fitted + pooled)

    if analysis.fit:

        rule:
            name:
                f"fit_{name}"
            input:
                stocks=dealt(name),
                ready=ready,
            output:
                plan.cached(f"{stem}/{{batch}}"),
            log:
                plan.logged(f"fit_{stem}/{{batch}}"),
            conda:
                ENVIRONMENT
            resources:
                mem_mb=megabytes(analysis.fit.mem_mb),
                runtime=minutes(analysis.fit.minutes),
            params:
                spec=plan.spec("fit_batch", name, "stocks"),
            script:
                "../scripts/fit_batch.py"

    if analysis.pool:

        rule:
            name:
                analysis.pool.rule or f"pool_{name}"
            input:
                parts=fitted,
                stocks=DATABASE,
                ready=ready,
            output:
                pooled,
                own_tables(name),
            log:
                plan.logged(analysis.pool.rule or f"pool_{stem}"),
            conda:
                ENVIRONMENT
            resources:
                mem_mb=megabytes(analysis.pool.mem_mb),
                runtime=minutes(analysis.pool.minutes),
            params:
                spec=plan.spec("pool_stocks", name, "pool"),
            script:
                "../scripts/pool_stocks.py"
