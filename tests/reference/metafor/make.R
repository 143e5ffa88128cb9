# Simulates estimates and pools them with metafor. Run in this folder: Rscript make.R
suppressMessages(library(metafor))
set.seed(1)
tight <- list(threshold = 1e-11, maxiter = 2000)

simulate <- function(k, sd_group, sd_within, slope) {
  group <- sample(letters[1:5], k, replace = TRUE)
  x <- round(runif(k, 35, 70), 1)
  se <- signif(exp(rnorm(k, -0.7, 0.6)), 4)
  effect <- rnorm(5, 0, sd_group)[match(group, letters)] + rnorm(k, 0, sd_within)
  y <- round(-1 + slope * (x - 50) + effect + rnorm(k, 0, 0.8 * se), 4)
  data.frame(id = seq_len(k), y, se, group, x, z = round(rnorm(k), 2))
}

pool <- function(fit) {
  interval <- predict(fit)
  list(estimate = fit$b[1], se = fit$se, ci_low = fit$ci.lb, ci_high = fit$ci.ub, p = fit$pval,
       pi_low = interval$pi.lb, pi_high = interval$pi.ub)
}
one_level <- function(fit) {
  Filter(length, c(pool(fit), tau2 = fit$tau2, q = fit$QE, q_p = fit$QEp, i2 = fit$I2))
}
regression <- function(formula, d, test) {
  fit <- rma(y, sei = se, mods = formula, data = d, test = test, control = tight)
  list(statistic = fit$QM, p = fit$QMp, tau2 = fit$tau2, q = fit$QE, i2 = fit$I2, r2 = fit$R2)
}
coefficients <- function(formula, d, test) {
  fit <- rma(y, sei = se, mods = formula, data = d, test = test, control = tight)
  data.frame(estimate = c(fit$b), se = fit$se, ci_low = fit$ci.lb, p = fit$pval)
}

analyse <- function(d) {
  fit <- rma(y, sei = se, data = d, control = tight)
  nested <- rma.mv(y, se^2, random = ~ 1 | group / id, data = d)
  shrunken <- blup(fit)
  without <- leave1out(fit)
  tests <- lapply(c(z = "z", knha = "knha"), function(test) list(
    pooled = one_level(rma(y, sei = se, data = d, test = test, control = tight)),
    slopes = regression(~ x + z, d, test), slope_terms = coefficients(~ x + z, d, test),
    groups = regression(~ group, d, test), group_terms = coefficients(~ group - 1, d, test)
  ))
  c(tests, list(
    data = d,
    common = one_level(rma(y, sei = se, data = d, method = "EE")),
    two_level = c(pool(nested), tau2_group = nested$sigma2[1], tau2_within = nested$sigma2[2]),
    shrunken = list(estimate = shrunken$pred, se = shrunken$se, ci_low = shrunken$pi.lb),
    without = list(estimate = without$estimate, se = without$se, tau2 = without$tau2)
  ))
}

cases <- list(
  heterogeneous = simulate(40, 0.8, 0.6, 0.04),
  few = simulate(10, 0.3, 0.7, 0),
  homogeneous = simulate(20, 0, 0, 0)
)
jsonlite::write_json(lapply(cases, analyse), "expected.json",
                     digits = 9, auto_unbox = TRUE, dataframe = "columns")
