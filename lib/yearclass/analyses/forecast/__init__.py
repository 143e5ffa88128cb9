"""What recruitment do the juvenile surveys predict?"""

from yearclass.analyses.declaration import Analysis, Step
from yearclass.analyses.forecast.settings import ForecastStudy
from yearclass.analyses.forecast.tables import TABLES

ANALYSIS = Analysis(
    title="Recruitment forecasts",
    summary="Recruitment forecasts, by study.",
    shape="studies",
    settings=ForecastStudy,
    tables=TABLES,
    fit=Step(mem_mb=600, minutes=20),
)
