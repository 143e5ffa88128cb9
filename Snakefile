# Yearclass: from stock assessment files to pooled answers about recruitment.
#
# With no --configfile this runs the demo in config/config.yaml, on simulated data.


include: "rules/common.smk"
include: "rules/preflight.smk"
include: "rules/database.smk"
include: "rules/stock_by_stock.smk"
include: "rules/study_by_study.smk"
include: "rules/interactions.smk"
include: "rules/from_results.smk"
include: "rules/simulations.smk"
include: "rules/publish.smk"


rule all:
    default_target: True
    input:
        RESULTS,


# The tables and findings, without the figures and the report.
rule tables:
    input:
        ALL_TABLES,


onstart:
    folder.start()


onsuccess:
    folder.tidy(RESULTS)
    say_last(folder.closing(workflow.dag_settings.targets))


onerror:
    say_last(folder.explain_failure())
