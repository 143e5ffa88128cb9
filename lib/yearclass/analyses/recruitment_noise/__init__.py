"""How large and how persistent are recruitment deviations, and what prior suits a new stock?"""

from yearclass.analyses.declaration import Analysis, Step
from yearclass.analyses.recruitment_noise.settings import RecruitmentNoiseSettings
from yearclass.analyses.recruitment_noise.tables import RESPONSES, TABLES

ANALYSIS = Analysis(
    title="Recruitment noise",
    summary="The SD and autocorrelation of recruitment deviations, with priors by taxon.",
    shape="stocks",
    settings=RecruitmentNoiseSettings,
    tables=TABLES,
    pool=Step(mem_mb=1000, minutes=10),
    responses=RESPONSES,
)
