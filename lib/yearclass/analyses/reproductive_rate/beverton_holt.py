"""The rows of `steepness_priors`, from the stocks' Beverton-Holt likelihoods."""

import numpy as np
import pandas as pd
from scipy.special import expit

from yearclass.arrays import Floats, Integers
from yearclass.database import Pairs
from yearclass.errors import Declined
from yearclass.memo import recall
from yearclass.pooling.mixed_ricker import fit_line, nest
from yearclass.pooling.steepness import GRID, STEEPNESS, fit_steepness, profile_steepness, quantiles

POINTS = {"": 0.5, "_low": 0.025, "_high": 0.975}


def common_phi(rows: pd.DataFrame) -> float:
    """One autocorrelation for all: a short series' own is too often low, and makes it too sure."""
    own = [
        phi if np.isfinite(phi) else recall(_own_phi, pairs.years, pairs.spawners, pairs.recruits)
        for pairs, phi in zip(rows["pairs"], rows["phi"], strict=True)
    ]
    # Rounded, so that an edit to one stock seldom changes every other's profile.
    return max(round(float(np.mean(own)), 2), 0.0)


def _own_phi(years: Integers, spawners: Floats, recruits: Floats) -> float:
    return fit_line(spawners, recruits, years).phi


def _profile(years: Integers, spawners: Floats, recruits: Floats, phi: float) -> list[float]:
    return profile_steepness(years, spawners, recruits, phi).round(6).tolist()


def with_profiles(rows: pd.DataFrame, phi: float) -> pd.DataFrame:
    def profile(pairs: Pairs) -> Floats:
        return np.array(recall(_profile, pairs.years, pairs.spawners, pairs.recruits, phi))

    return rows.assign(
        **{
            name.replace("pairs", "profile"): rows[name].map(profile, na_action="ignore")
            for name in rows.filter(regex="^pairs")
        }
    )


def steepness_priors(rows: pd.DataFrame) -> pd.DataFrame:
    """`rows` has a `profile`, a `species_label` and a `family_label` for each stock."""
    taxa = nest(rows["species_label"], rows["family_label"])
    fit = fit_steepness(np.stack(rows["profile"].tolist()), taxa.parents, taxa.separable)
    if not fit.bounded:
        raise Declined("steepness_unbounded", "together the stocks still set no limit to it")
    members = {"species": rows["species_label"], "family": rows["family_label"]}
    members["overall"] = pd.Series("+overall", rows.index)
    frames = [
        labels.value_counts()
        .sort_index()
        .rename_axis("taxon")
        .reset_index(name="stocks")
        .assign(level=level, **_typical(typical), **_prior(new_stock))
        for (level, labels), typical, new_stock in zip(
            members.items(), fit.typical, fit.new_stock, strict=True
        )
    ]
    flags = "" if taxa.separable.all() else "variance_not_separable"
    return pd.concat(frames, ignore_index=True).assign(flags=flags)


def _typical(distributions: Floats) -> dict[str, Floats]:
    ends = dict(zip(POINTS, quantiles(distributions, list(POINTS.values())).T, strict=True))
    return {f"alpha{end}": 1 + 5 * np.exp(z) for end, z in ends.items()} | {
        f"steepness{end}": 0.2 + 0.8 * expit(z) for end, z in ends.items()
    }


def _prior(distributions: Floats) -> dict[str, Floats]:
    (mean, sd), (logit_mean, logit_sd) = (_moments(distributions, it) for it in (STEEPNESS, GRID))
    low, high = 0.2 + 0.8 * expit(quantiles(distributions, [0.025, 0.975]).T)
    size = (mean - 0.2) * (1 - mean) / sd**2 - 1
    return {
        "prior_mean": mean,
        "prior_sd": sd,
        "prior_low": low,
        "prior_high": high,
        "beta_shape1": size * (mean - 0.2) / 0.8,
        "beta_shape2": size * (1 - mean) / 0.8,
        "logit_mean": logit_mean,
        "logit_sd": logit_sd,
    }


def _moments(distributions: Floats, values: Floats) -> tuple[Floats, Floats]:
    mean = distributions @ values
    return mean, np.sqrt(np.vecdot(distributions, (values - mean[:, None]) ** 2))
