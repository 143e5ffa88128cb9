# Simulates data and records what mgcv and splines make of it. Run in this folder.
library(mgcv)
set.seed(11)
n <- 120
d <- data.frame(a = round(runif(n, 0, 10), 1), b = round(rexp(n), 3), c = round(rnorm(n), 3))
d$y <- round(sin(d$a) + 0.5 * d$b + d$c^2 + rnorm(n, sd = 0.4), 3)
fit <- gam(y ~ s(a, bs = "cr", k = 8) + s(b, bs = "cr", k = 4) + s(c, bs = "cr", k = 5), data = d,
           control = list(mgcv.tol = 1e-12))
new <- data.frame(a = c(-3, 0.5, 5, 14), b = c(-1, 0.2, 2, 9), c = c(-5, 0, 1, 6))
predicted <- predict(fit, new, se.fit = TRUE)
jsonlite::write_json(list(
  data = d, new = new, predicted = c(predicted$fit), se = c(predicted$se.fit),
  smoothing = unname(fit$sp / sapply(fit$smooth, function(s) s$S.scale)),
  gcv = unname(fit$gcv.ubre), scale = fit$sig2, edf = summary(fit)$edf,
  b_splines = unclass(splines::bs(0:10, knots = c(2.5, 7), intercept = TRUE))[, ]
), "expected.json", digits = 12, dataframe = "columns", auto_unbox = TRUE)
