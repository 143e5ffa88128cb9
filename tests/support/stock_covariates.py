"""One covariate, as a study would read it for one stock."""

from types import SimpleNamespace

from yearclass.analyses.interactions.covariates import open_covariates
from yearclass.analyses.interactions.settings import InteractionStudy


def described(path, info=None, **keys):
    study = InteractionStudy(driver="x", covariates={"path": path, "name": "x"} | keys)
    with open_covariates(study, ()) as found:
        return found["x"].of(SimpleNamespace(id="A", info=info or {}))


def covariate(path, info=None, **keys):
    return described(path, info, **keys)[0]
