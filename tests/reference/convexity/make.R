# Simulates cohorts and records what glm and MASS::glm.nb make of them. Run in this folder.
library(MASS)
library(splines)
set.seed(5)
n <- 60
d <- data.frame(x = round(runif(n, 40, 2000)), effort = sample(2:5, n, replace = TRUE))
d$y <- rnegbin(n, d$effort * (4 + 0.1 * d$x / (1 + d$x / 900)), 3.5)
tight <- glm.control(epsilon = 1e-13, maxit = 500)
basis <- function(df) {
  knots <- if (df > 3) quantile(unique(d$x), seq_len(df - 3) / (df - 2))
  bs(d$x, degree = min(df, 3), knots = knots, intercept = TRUE) * d$effort
}
fit <- function(df, family) {
  glm(d$y ~ 0 + basis(df), family = family, start = rep(20, df + 1), control = tight)
}
record <- function(model, line) {
  list(fitted = fitted(model), se = predict(model, se.fit = TRUE)$se.fit, aic = AIC(model),
       deviance = deviance(model), null_deviance = deviance(line),
       pearson = residuals(model, "pearson"), k = model$theta, k_se = model$SE.theta)
}
splines <- lapply(c("2" = 2, "3" = 3, "5" = 5), function(df) {
  nb <- glm.nb(d$y ~ 0 + basis(df), link = identity, start = rep(20, df + 1), control = tight)
  list(negative_binomial = record(nb, fit(1, negative.binomial(nb$theta, "identity"))),
       quasipoisson = record(fit(df, quasipoisson("identity")), fit(1, quasipoisson("identity"))),
       gamma = record(fit(df, Gamma("identity")), fit(1, Gamma("identity"))))
})
free <- y ~ log(x) + offset(log(effort))
slope <- function(model, family) {
  unit <- glm(y ~ offset(log(x * effort)), family, d, control = tight)
  list(slope = unname(coef(model)[2]), se = sqrt(vcov(model)[2, 2]),
       f = (deviance(unit) / deviance(model) - 1) * (n - 2))
}
nb <- glm.nb(free, d, control = tight)
loglog <- list(
  negative_binomial = slope(nb, negative.binomial(nb$theta)),
  quasipoisson = slope(glm(free, quasipoisson, d, control = tight), quasipoisson),
  gamma = slope(glm(free, Gamma("log"), d, control = tight), Gamma("log"))
)
jsonlite::write_json(list(data = d, splines = splines, loglog = loglog), "expected.json",
                     digits = I(9), dataframe = "columns", auto_unbox = TRUE)
