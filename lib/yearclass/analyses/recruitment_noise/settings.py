"""Settings of the `recruitment_noise` analysis."""

from pydantic import Field

from yearclass.config.base import PooledAnalysis


class RecruitmentNoiseSettings(PooledAnalysis):
    """The SD and autocorrelation of recruitment deviations, pooled by species and family."""

    min_pairs: int = Field(15, ge=10, description="Fewest year classes with spawners and recruits.")
