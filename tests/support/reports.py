"""A results folder made in one process, without figures, and its report."""

import json

import pandas as pd

from yearclass.analyses.catalog import schemas_of
from yearclass.analyses.reporting import write_report
from yearclass.analyses.running import analyse, findings_table
from yearclass.standardize.assemble import build_database
from yearclass.tables import core
from yearclass.tables.findings import FINDINGS, SENSITIVITY
from yearclass.tables.results import Results
from yearclass.tables.storage import write_table
from yearclass.workflow.config import Config
from yearclass.workflow.provenance import provenance


def reported(folder, by_source, /, simulated=False, **keys):
    """`by_source` has the stocks of each source, and `keys` is the rest of the config."""
    stated = keys.pop("sources", {})
    sources = {it: {"path": "unread", "format": "table"} | stated.get(it, {}) for it in by_source}
    config = Config.model_validate({"sources": sources, **keys})
    database = build_database(by_source, config.database)
    (folder / "tables").mkdir(parents=True)

    def publish(schema, *parts):
        frames = [it[schema.name] for it in parts if schema.name in it]
        write_table(pd.concat(frames or [pd.DataFrame()]), schema, folder / "tables", simulated)

    parts = [database.selected_tables()]
    for schema in core.TABLES:
        publish(schema, parts[0])
    for name, _, settings in config.analyses.sections():
        parts.append(analyse(name, settings, config.seed, database))
        for schema in schemas_of(name):
            publish(schema, parts[-1])
        (folder / "figures" / name).mkdir(parents=True)
        (folder / "figures" / name / "captions.json").write_text("{}")
    for schema in (core.EXCLUSIONS, SENSITIVITY):
        publish(schema, *parts)
    publish(FINDINGS, {"findings": findings_table(Results(folder), list(config.analyses.listed()))})
    (folder / "provenance.json").write_text(json.dumps(provenance(config, simulated)))
    write_report(folder)
    return folder / "report.html"
