"""The names, inputs and params that the rules are written with."""

import json
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from yearclass.analyses.catalog import declared, part_name, schemas_of
from yearclass.config.base import Settings, input_paths
from yearclass.errors import InputError
from yearclass.files.simulated import any_simulated
from yearclass.home import HOME
from yearclass.names import file_stem
from yearclass.tables.schema import Schema
from yearclass.workflow.config import Config
from yearclass.workflow.digests import code_digest, inputs_digest

Wildcards = Any


class Plan:
    """One run's paths and params, from its config."""

    def __init__(self, config: Config) -> None:
        self.config = config
        results = config.results_folder
        inside = results.is_relative_to(Path.cwd())
        self.results = Path(os.path.relpath(results)) if inside else results
        if {"{", "}"} & set(str(self.results)):
            raise InputError(f"results: {results} has a brace in it. Choose another folder.")
        self.analyses = config.analyses.listed()
        self.batches = [str(batch) for batch in range(config.batches)]
        self.simulated = any_simulated(input_paths(config))

    def result(self, name: str) -> str:
        return str(self.results / name)

    def cached(self, name: str) -> str:
        return self.result(f"cache/{name}.zip")

    def logged(self, name: str) -> str:
        return self.result(f"logs/{name}.log")

    def table_files(self, schemas: Iterable[Schema], folder: str = "tables") -> list[str]:
        """What `Job.publish` writes."""
        kinds = ("parquet", "csv")
        return [self.result(f"{folder}/{it.name}.{kind}") for it in schemas for kind in kinds]

    def published(self, *analyses: str) -> list[str]:
        """The Parquet tables of those of these analyses that are run."""
        run = [name for name in analyses if name in self.analyses]
        return self.parquet(schema for name in run for schema in schemas_of(name))

    def parquet(self, schemas: Iterable[Schema]) -> list[str]:
        return [path for path in self.table_files(schemas) if path.endswith(".parquet")]

    def studies(self, analysis: str) -> dict[str, Any]:
        """The settings of each study of an analysis, by its `study` wildcard."""
        named = self.analyses.get(analysis, {}) if declared(analysis).has_studies else {}
        return {file_stem(name): settings for name, settings in named.items()}

    def each_study(self, analysis: str, patterns: Iterable[str]) -> list[str]:
        """The paths, once for each study if the analysis has them."""
        studies = self.studies(analysis) if declared(analysis).has_studies else [""]
        return [path.replace("{study}", study) for study in studies for path in patterns]

    def spec(self, script: str, analysis: str, module: str = "") -> Callable[[Wildcards], str]:
        """The params of a rule that fits or pools, through that module of the analysis's folder.

        A `study` wildcard narrows the settings to one study.
        """

        def for_job(wildcards: Wildcards) -> str:
            facts: dict[str, Any] = {"seed": self.config.seed, "analysis": analysis}
            facts["simulated"] = self.simulated
            settings = self.analyses[analysis]
            if "study" in wildcards.keys():  # noqa: SIM118 (`in` would search the values)
                facts["study"] = next(
                    name for name in settings if file_stem(name) == wildcards.study
                )
                settings = settings[facts["study"]]
            facts["stocks"] = self._dealt_digest(analysis, wildcards)
            return self.params(script, settings, (part_name(analysis, module),), **facts)

        return for_job

    def table_spec(
        self, script: str, analyses: Iterable[str] = (), module: str = "", **facts: Any
    ) -> Callable[[Wildcards], str]:
        """The params of a rule that works from tables, through that module of these analyses."""
        modules = tuple(part_name(name, module) for name in analyses)
        return lambda _: self.params(
            script, modules=modules, analyses=list(analyses), simulated=self.simulated, **facts
        )

    def simulation_spec(self, script: str) -> Callable[[Wildcards], str]:
        return lambda _: self.params(script, simulated=True, seed=self.config.seed)

    def calibration_spec(self, wildcards: Wildcards) -> str:
        steps = ("stocks", "study", "pool", "findings")
        modules = [part_name(wildcards.analysis, step) for step in steps]
        modules.append(f"yearclass.simulate.calibration.{wildcards.analysis}")
        return self.params("calibrate_analysis", modules=tuple(modules), seed=self.config.seed)

    def params(
        self, script: str, settings: Any = None, modules: tuple[str, ...] = (), **facts: Any
    ) -> str:
        """All that a job's result depends on beyond its input files, as JSON."""
        facts["results"] = str(self.results)
        facts["settings"] = _builtins(settings)
        facts["files"] = inputs_digest(input_paths(settings))
        facts["code"] = code_digest(HOME / "scripts" / f"{script}.py", modules)
        return json.dumps(facts)

    @property
    def manifest(self) -> str:
        """The checkpoint's list of the sets of stocks that it dealt, with a digest of each."""
        return self.result("cache/dealt.json")

    @staticmethod
    def hand(analysis: str, wildcards: Wildcards) -> str:
        """The name of the set of stocks that a batch or study job is dealt."""
        batch = wildcards.get("batch")
        return f"batch-{batch}" if batch else f"{analysis}-{wildcards.get('study')}"

    def _dealt_digest(self, analysis: str, wildcards: Wildcards) -> str | None:
        try:
            digests = json.loads(Path(self.manifest).read_text())
        except FileNotFoundError:
            return None  # asked again once the checkpoint has run
        return digests.get(self.hand(analysis, wildcards))


def _builtins(settings: Any) -> Any:
    if isinstance(settings, Settings):
        return settings.model_dump(mode="json", by_alias=True, exclude_unset=True)
    if isinstance(settings, dict):
        return {name: _builtins(value) for name, value in settings.items()}
    return settings
