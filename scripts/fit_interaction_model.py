from pathlib import Path

from yearclass.analyses.interactions.draws import write_draws
from yearclass.analyses.interactions.fit import fit_model
from yearclass.analyses.interactions.settings import InteractionStudy
from yearclass.workflow.job import current_job

with current_job() as job:
    settings = job.settings(InteractionStudy)
    fit = fit_model(job.database(), settings, job.study, job.wildcards.model, job.seed)
    job.write(fit.tables)
    notes = fit.notes | {"simulated": str(job.simulated).lower()}
    write_draws(Path(job.output.draws), fit.groups, fit.stocks, notes)
