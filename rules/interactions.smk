# Each model of an interactions study is a job, and one more job reviews them.

INTERACTIONS = plan.studies("interactions")


rule fit_interaction_model:
    input:
        stocks=dealt("interactions"),
        ready=ready,
    output:
        plan.cached("interactions/models/{study}/{model}"),
        draws=plan.result("draws/{study}/{model}.nc"),
    log:
        plan.logged("fit_interaction_model/{study}/{model}"),
    wildcard_constraints:
        model=r"[puh]\d",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(1000),
        runtime=minutes(10),
    params:
        spec=plan.spec("fit_interaction_model", "interactions"),
    script:
        "../scripts/fit_interaction_model.py"


rule review_interactions:
    input:
        stocks=dealt("interactions"),
        parts=lambda wildcards: expand(
            rules.fit_interaction_model.output[0],
            study=wildcards.study,
            model=INTERACTIONS[wildcards.study].models,
        ),
    output:
        plan.cached("interactions/{study}"),
    log:
        plan.logged("review_interactions/{study}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(1000),
        runtime=minutes(30),
    params:
        spec=plan.spec("review_interactions", "interactions"),
    script:
        "../scripts/review_interactions.py"


for study in INTERACTIONS:
    EXTRAS += expand(
        rules.fit_interaction_model.output.draws,
        study=study,
        model=INTERACTIONS[study].models,
    )
