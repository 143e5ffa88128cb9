"""Yearclass: from stock assessment files to pooled answers about recruitment.

With no --configfile this runs the demo in config/config.yaml, on simulated data.
"""


include: "rules/common.smk"
include: "rules/database.smk"


for path in sorted(Path(workflow.basedir, "rules").glob("*.smk")):
    if path.stem not in ("common", "database", "publish"):

        include: str(path)


include: "rules/publish.smk"


rule all:
    default_target: True
    input:
        RESULTS,


onstart:
    folder.start()


onsuccess:
    folder.finish(RESULTS)


onerror:
    print(folder.explain_failure(), file=sys.stderr)
