# Equation 4 of Chan, Zhang and Bailey (2010) as an additive model, given the survival parameters.
suppressMessages(library(mgcv))

hatch_formula <- y ~ 0 +
  s(hatch_day, by = old, bs = "cr", k = 8) + s(hatch_day, by = young, bs = "cr", k = 8) +
  s(hatch_day, by = pdo, bs = "cr", k = 8) +
  s(sst_before, bs = "cr", k = 5) + s(wind_before, bs = "cr", k = 5) +
  s(transport_after, bs = "cr", k = 5) + s(sst_after, bs = "cr", k = 5) +
  s(wind_after, bs = "cr", k = 5)

# theta is log(lambda), log(gamma), log(1 + psi) and phi.
with_response <- function(d, theta) {
  multiplier <- 1 + ifelse(d$year >= 1989, expm1(theta[3]) * theta[4]^pmax(d$year - 1989, 0), 0)
  d$y <- d$log_abundance - d$log_biomass + log1p((multiplier * exp(theta[1]) * d$age)^exp(theta[2]))
  d
}
