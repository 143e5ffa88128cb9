# Each analysis's bundles become tables, its tables figures, and all of them the report.

from itertools import chain

from yearclass.analyses.catalog import part_name
from yearclass.config.base import StockAnalysis
from yearclass.tables.findings import FINDINGS, SENSITIVITY

TABLES = CORE + plan.published(*plan.analyses)
FIGURES = [plan.result(f"figures/{analysis}") for analysis in plan.analyses]

for analysis in plan.analyses:
    of_stocks = issubclass(declared(analysis).settings, StockAnalysis)

    if not own_tables(analysis):

        rule:
            name:
                f"publish_{analysis}"
            input:
                parts=PARTS[analysis],
                ready=ready,
            output:
                plan.table_files(schemas_of(analysis)),
            log:
                plan.logged(f"publish_{analysis}"),
            localrule: True
            conda:
                ENVIRONMENT
            params:
                spec=plan.table_spec("publish_analysis", [analysis]),
            script:
                "../scripts/publish_analysis.py"

    rule:
        name:
            f"draw_{analysis}"
        input:
            tables=plan.published(analysis) + (CORE if of_stocks else []),
            ready=ready,
        output:
            report(
                directory(plan.result(f"figures/{analysis}")),
                patterns=["{figure}.png"],
                category=analysis,
                labels={"figure": "{figure}"},
            ),
        log:
            plan.logged(f"draw_{analysis}"),
        conda:
            ENVIRONMENT
        resources:
            mem_mb=megabytes(800),
            runtime=minutes(10),
        params:
            spec=plan.table_spec("draw_analysis", [analysis], "figures"),
        script:
            "../scripts/draw_analysis.py"


rule draw_fit_sheets:
    input:
        tables=CORE + plan.published("curves", "variability", "productivity"),
        ready=ready,
    output:
        directory(plan.result("figures/stocks")),
    log:
        plan.logged("draw_fit_sheets"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(800),
        runtime=minutes(10 + len(plan.config.fit_sheets) // 10),
    params:
        spec=plan.table_spec("draw_fit_sheets", stocks=plan.config.fit_sheets),
    script:
        "../scripts/draw_fit_sheets.py"


# With the two tables to which any job may add rows.
rule publish_findings:
    input:
        tables=TABLES,
        stocks=DATABASE,
        parts=[
            *rules.standardize_stocks.input.sources,
            *chain(*map(PARTS.get, plan.analyses)),
        ],
        ready=ready,
    output:
        plan.table_files([core.EXCLUSIONS, SENSITIVITY, FINDINGS]),
        provenance=plan.result("provenance.json"),
        summary=plan.result("summary.txt"),
    log:
        plan.logged("publish_findings"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=plan.table_spec(
            "publish_findings", plan.analyses, "findings", settings=plan.config
        ),
    script:
        "../scripts/publish_findings.py"


rule write_report:
    input:
        tables=TABLES + plan.parquet([core.EXCLUSIONS, FINDINGS, SENSITIVITY]),
        figures=FIGURES,
        provenance=rules.publish_findings.output.provenance,
        ready=ready,
    output:
        page=report(plan.result("report.html"), category="report"),
    log:
        plan.logged("write_report"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(2000),
        runtime=minutes(10),
    params:
        spec=lambda wildcards: plan.params(
            "write_report",
            plan.config,
            tuple(
                part_name(name, module)
                for name in plan.analyses
                for module in ("findings", "presentation")
            ),
            analyses=list(plan.analyses),
            simulated=plan.simulated,
        ),
    script:
        "../scripts/write_report.py"


# Each file is asked for by name, so that Snakemake remakes any that goes missing.
ALL_TABLES = [
    *rules.publish_findings.output,
    *(plan.table_files(core.TABLES) if SOURCES else []),
    *(path for name in plan.analyses for path in plan.table_files(schemas_of(name))),
    *EXTRAS,
]
RESULTS = [
    *ALL_TABLES,
    *rules.write_report.output,
    *FIGURES,
    *(rules.draw_fit_sheets.output if plan.config.fit_sheets else []),
]
