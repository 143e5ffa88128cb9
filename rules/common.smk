# What every rule file uses. `plan` is a yearclass.workflow.plan.Plan.

from pathlib import Path

from yearclass.analyses.catalog import ANALYSES, declared, schemas_of, shaped
from yearclass.home import resource
from yearclass.tables import core
from yearclass.workflow import warm
from yearclass.workflow.hands import dealing
from yearclass.workflow.messages import say_last
from yearclass.workflow.startup import begin

plan, folder = begin(workflow)
DEALING = dealing(plan.config)

if workflow.is_main_process and warm.shell_prefix():
    shell.prefix(warm.shell_prefix())

ENVIRONMENT = str(resource("environment.yaml"))

# For each analysis, the bundles whose tables are joined and published,
PARTS = {}
# and the other files that it adds to the results folder.
EXTRAS = []


wildcard_constraints:
    batch=r"\d+",
    study=r"[\w-]+",


def ready(wildcards):
    """An input of every job after the checkpoint: it waits until all inputs have been read.

    Snakemake judges afresh only the jobs that name the checkpoint themselves. The manifest is
    ancient because what matters of it is in the job's params.
    """
    checkpoints.deal_stocks.get()
    return [ancient(plan.manifest), str(folder.epoch)]


def dealt(analysis):
    """The input `stocks` of a batch job or a study. It is empty for a study that reads no stocks.

    The job reruns only if one of those stocks, or a partner that one of them names, has changed.
    """

    def stocks(wildcards):
        checkpoints.deal_stocks.get()
        hand = plan.hand(analysis, wildcards)
        return ancient(plan.cached(f"stocks/{hand}")) if hand in DEALING.hands else []

    return stocks


def own_tables(analysis):
    """The tables that an analysis's pool publishes itself: none, if it pools study by study."""
    if not declared(analysis).pool or declared(analysis).has_studies:
        return []
    return plan.table_files(schemas_of(analysis))


def megabytes(first):
    """Memory for a first attempt, doubled at each retry."""
    return lambda wildcards, attempt: first * 2 ** (attempt - 1)


def minutes(first):
    """Run time for a first attempt, tripled at each retry."""
    return lambda wildcards, attempt: first * 3 ** (attempt - 1)
