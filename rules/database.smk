# Sources are read, put on one scale, and dealt out to the jobs that fit them.

from yearclass.names import file_stem

SOURCES = {file_stem(name): name for name in plan.config.sources}
# The input `stocks` of a job that needs every stock.
DATABASE = [plan.cached("database")] if SOURCES else []
SEA_FLOOR = (
    [plan.cached("sea_floor")] if plan.config.geography or plan.config.habitat else []
)
CORE = plan.parquet(core.TABLES) if SOURCES else []


rule ingest_source:
    input:
        str(folder.epoch),
    output:
        plan.cached("sources/{source}"),
    log:
        plan.logged("ingest_source/{source}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(1000),
        runtime=minutes(10),
    params:
        spec=lambda wildcards: plan.params(
            "ingest_source", plan.config.sources[SOURCES[wildcards.source]]
        ),
    script:
        "../scripts/ingest_source.py"


# It reads no stock, so that editing one measures nothing again.
rule measure_habitat:
    input:
        str(folder.epoch),
    output:
        plan.cached("sea_floor"),
    log:
        plan.logged("measure_habitat"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(2000),
        runtime=minutes(60),
    params:
        spec=lambda wildcards: plan.params("measure_habitat", plan.config.maps),
    script:
        "../scripts/measure_habitat.py"


rule standardize_stocks:
    input:
        sea_floor=SEA_FLOOR,
        sources=[plan.cached(f"sources/{source}") for source in SOURCES],
    output:
        plan.cached("database"),
        plan.table_files(core.TABLES),
    log:
        plan.logged("standardize_stocks"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(1000),
        runtime=minutes(10),
    params:
        spec=lambda wildcards: plan.params(
            "standardize_stocks", plan.config.database, simulated=plan.simulated
        ),
    script:
        "../scripts/standardize_stocks.py"


# Every fit waits for this, so a bad input stops the run before any fit. As a checkpoint it lets
# Snakemake see which sets of stocks have really changed.
checkpoint deal_stocks:
    input:
        epoch=str(folder.epoch),
        preflights=PREFLIGHTS,
        stocks=DATABASE,
    output:
        manifest=plan.manifest,
        hands=[plan.cached(f"stocks/{hand}") for hand in DEALING.hands],
    log:
        plan.logged("deal_stocks"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=lambda wildcards: plan.params("deal_stocks", DEALING),
    script:
        "../scripts/deal_stocks.py"
