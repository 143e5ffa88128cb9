"""What theory predicts of survival variability, after Minto (2011), figures 3.2, A.1 and A.2."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from yearclass.figures.style import BLUE, GREEN, GREY, ORANGE, PURPLE, VERMILION, Plot, panels
from yearclass.models.variability.theory import (
    delta_variance,
    exact_ricker_variance,
    mean_survival,
    variance_sensitivity,
)

LOG_ALPHA, BETA, LARVAL_VARIANCE = np.log(3), 0.02, 0.5
# Name: beta, gamma, depensation, colour and line.
CURVES = {
    "No density dependence": (0.0, 0.0, 0.0, GREY, ":"),
    "Cushing-like": (BETA, -2.0, 0.0, ORANGE, "-."),
    "Beverton-Holt": (BETA, -1.0, 0.0, GREEN, "--"),
    "Ricker": (BETA, 0.0, 0.0, BLUE, "-"),
    "Schaefer": (0.0085, 1.0, 0.0, VERMILION, (0, (6, 1.5))),
    "Depensatory Beverton-Holt": (BETA, -1.0, 5.0, PURPLE, (0, (3, 1, 1, 1, 1, 1))),
}


def theory() -> Plot:
    figure, axes = panels(2, 3, height=5.0)
    # It is the same in every run, so no time is spent on laying it out.
    figure.set_layout_engine(None)
    figure.subplots_adjust(0.075, 0.09, 0.99, 0.86, wspace=0.36, hspace=0.45)
    recruits, survival, variability, exact, by_beta, by_variance = axes
    spawners = np.linspace(0.2, 80, 400)
    for name, (beta, gamma, depensation, colour, line) in CURVES.items():
        style: dict[str, Any] = {"color": colour, "linestyle": line}
        mean = mean_survival(spawners, LOG_ALPHA, beta, gamma, depensation)
        variance = delta_variance(spawners, beta, gamma, LARVAL_VARIANCE, depensation=depensation)
        recruits.plot(spawners, spawners * np.exp(mean), label=name, **style)
        survival.plot(spawners, mean, **style)
        variability.plot(spawners, np.sqrt(variance), **style)
    recruits.set(title="a  Recruitment", xlabel="Spawners", ylabel="Recruits", ylim=(0, 110))
    survival.set(title="b  Survival", xlabel="Spawners", ylabel="ln(R/S)", ylim=(-0.8, 1.3))
    variability.set(title="c  Variability", xlabel="Spawners", ylabel="SD of ln(R/S)")
    figure.legend(*recruits.get_legend_handles_labels(), loc="upper center", ncols=3)
    _exact_against_delta(exact, spawners)
    _sensitivity(by_beta, by_variance)
    return Plot(
        "theory",
        figure,
        "Theory, not data: density acts on juveniles after noise acts on larvae. (a–c) Six curves "
        "with α = 3, β = 0.02 (Schaefer 0.0085), larval variance 0.5 and depensation at 5 "
        "spawners; variability is by the delta method. (d) The exact Ricker result (solid) and the "
        "delta method (dotted) at two larval variances. (e, f) How far the variance travels as "
        "scaled spawners go from 0 to 1, with larval variance 0.25 in (e) and β = 1.5 in (f).",
    )


def _exact_against_delta(axis: Axes, spawners: np.ndarray) -> None:
    for variance in (LARVAL_VARIANCE, 0.1):
        exact = np.sqrt(exact_ricker_variance(spawners, BETA, variance))
        axis.plot(spawners, exact, color=BLUE)
        axis.plot(spawners, np.sqrt(delta_variance(spawners, BETA, 0, variance)), ":", color=BLUE)
        axis.annotate(f"{variance}", (spawners[0], exact[0]), (4, 2), textcoords="offset points")
    axis.set(title="d  Ricker, exact and delta", xlabel="Spawners", ylabel="SD of ln(R/S)")


def _sensitivity(by_beta: Axes, by_variance: Axes) -> None:
    betas, variances = np.linspace(0, 3, 100), np.linspace(0, 0.5, 2)
    for name in ("Beverton-Holt", "Ricker"):
        _, gamma, _, colour, line = CURVES[name]
        style: dict[str, Any] = {"color": colour, "linestyle": line}
        by_beta.plot(betas, variance_sensitivity(betas, gamma, 0.25), **style)
        by_variance.plot(variances, variance_sensitivity(1.5, gamma, variances), **style)
    by_beta.set(title="e  Sensitivity to β", xlabel="β", ylabel="Change in variance")
    by_variance.set(
        title="f  Sensitivity to noise", xlabel="Larval variance", ylabel="Change in variance"
    )
