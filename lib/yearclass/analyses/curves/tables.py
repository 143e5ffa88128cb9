"""Tables of the `curves` analysis."""

from yearclass.tables.schema import (
    FLAGS,
    STATUS,
    STOCK,
    Column,
    Schema,
    all_years,
    boolean,
    integer,
    number,
    text,
)

MODEL_NAMES = {
    "ricker": "Ricker",
    "beverton_holt": "Beverton-Holt",
    "deriso_schnute": "Deriso-Schnute",
    "hockey_stick": "Hockey stick",
    "depensatory_beverton_holt": "Depensatory B-H",
    "density_independent": "Density-independent",
    "constant": "Constant recruitment",
}
IN_PROSE = MODEL_NAMES | {
    "hockey_stick": "hockey stick",
    "depensatory_beverton_holt": "depensatory Beverton-Holt",
    "density_independent": "density-independent",
    "constant": "constant recruitment",
}


def fit_name(model: str, errors: str) -> str:
    return MODEL_NAMES[model] + (", AR(1)" if errors == "ar1" else "")


def _with_limits(name: str, description: str) -> tuple[Column, ...]:
    return (
        number(name, description),
        number(f"{name}_low", "Its lower 95% profile limit. Missing if the data set none."),
        number(f"{name}_high", "Its upper 95% profile limit. Missing if the data set none."),
    )


CURVES = Schema(
    "curves",
    "One row per stock, curve and kind of error. Reference points need an SPR.",
    (
        STOCK,
        text("model", f"One of {', '.join(f'`{model}`' for model in MODEL_NAMES)}."),
        text("errors", "`independent` or `ar1`."),
        integer("n", "Year classes fitted."),
        text("unit", "The unit of `spawners_std`, such as `t`, or `t/km2` where there is an area."),
        *_with_limits(
            "log_alpha",
            "ln alpha: lifetime spawners per spawner, or recruits per spawner in the stock's own "
            "units where the flag `no_spr` is raised.",
        ),
        *_with_limits("beta", "Density dependence, per `unit`."),
        *_with_limits("shape", "Deriso-Schnute gamma, or the depensatory curve's d in `unit`."),
        *_with_limits("log_recruits", "For `constant`, ln of median recruits, as they are fitted."),
        *_with_limits("b_lim", "The hockey stick's break, 1 / beta, in `unit`."),
        *_with_limits("phi", "Correlation of errors one year apart."),
        number("sigma", "Standard deviation of ln R about the curve, by maximum likelihood."),
        number("loglik", "Log likelihood of ln R."),
        number("aicc", "Akaike's criterion, corrected for small samples."),
        number("weight", "AICc weight. The weights of one stock's rows sum to 1."),
        *all_years("weight"),
        integer("lfo_n", "Year classes forecast from fits to earlier ones."),
        number("lfo_score", "Their mean log predictive density of ln R. Higher is better."),
        number("lfo_rmse", "Their root mean squared error in ln R."),
        *_with_limits("steepness", "Share of unfished recruitment at 20% of unfished spawners."),
        *_with_limits("s_msy", "Spawners that give the greatest surplus R - S, in `unit`."),
        *_with_limits("u_msy", "That surplus as a share of recruits: a lifetime harvest rate."),
        *_with_limits("s_gen", "Spawners that rebuild to `s_msy` in one generation, in `unit`."),
        *(
            number(f"{name}_mean", f"`{name}` of mean recruitment, with `mean_corrected`.")
            for name in ("steepness", "s_msy", "u_msy", "s_gen")
        ),
        STATUS,
        FLAGS,
    ),
    key=("stock", "model", "errors"),
)

SUPPORT = Schema(
    "curve_support",
    "Each curve's support across the stocks, with one entry a population.",
    (
        text("model", "The curve."),
        integer("k", "Stocks."),
        number("weight", "Its mean AICc weight, summed over the kinds of error."),
        number("behind_low", "Lower 95% limit of the best curve's lead, allowing for species."),
        number("behind_high", "Upper limit of that lead."),
        boolean("tied", "Whether it is the best, or that lead is unclear or under 0.02."),
    ),
    key=("model",),
)

AVERAGES = Schema(
    "curve_averages",
    "With `averaged`, each stock's curves averaged by AICc weight, at 50 levels of spawners.",
    (
        STOCK,
        text("unit", "The unit of `spawners`, and of recruits where the stock has an SPR."),
        number("spawners", "As `spawners_std`."),
        number("recruits", "Median recruits, in the unit that was fitted."),
        number("recruits_low", "Lower end of their 95% band."),
        number("recruits_high", "Upper end of that band."),
    ),
    key=("stock", "spawners"),
)

TABLES = (CURVES, SUPPORT, AVERAGES)
