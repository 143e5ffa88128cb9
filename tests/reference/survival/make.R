# Simulates year classes and records what mgcv makes of them. Run in this folder.
source("threshold_gam.R")
set.seed(3)
n <- 24
d <- round(data.frame(log_start = rnorm(n, 8), sst = rnorm(n, 5.5, 0.6), wind = rnorm(n)), 3)
crowding <- (d$wind > 0.8 * (d$sst - 5.5)) * (1 + 1.2 * (d$log_start - 8))
d$log_survival <- round(-3 - 0.3 * d$wind^2 - crowding + rnorm(n, sd = 0.3), 3)

record <- function(fit) {
  tests <- sapply(fit$smooth, function(smooth) {
    at <- smooth$first.para:smooth$last.para
    test <- mgcv:::testStat(coef(fit)[at], model.matrix(fit)[, at], fit$Vp[at, at],
                            min(length(at), sum(fit$edf1[at])), type = 1, res.df = fit$df.residual)
    test$pval
  })
  list(gcv = unname(fit$gcv.ubre), edf = sum(fit$edf), fitted = fitted(fit),
       se = c(predict(fit, se.fit = TRUE)$se.fit), p = c(unname(summary(fit)$p.pv), tests))
}
additive <- log_survival ~ s(log_start, bs = "cr", k = 4) + s(wind, bs = "cr", k = 4) +
  s(sst, bs = "cr", k = 4)
shifted <- function(x) (x - min(x)) / sd(x)
products <- transform(d, a = shifted(log_start) * shifted(sst), b = shifted(log_start) * shifted(wind))
a <- 's(a, bs = "cr", k = 4)'
b <- 's(b, bs = "cr", k = 4)'
continuous <- lapply(c(a, b, paste(a, "+", b)), function(terms) {
  gam(update(additive, paste(". ~ . +", terms)), data = products)
})
jsonlite::write_json(list(
  data = d,
  additive = record(gam(additive, data = d)),
  continuous = record(continuous[[which.min(sapply(continuous, `[[`, "gcv.ubre"))]]),
  threshold = record(threshold_gam(d)$fit),
  held_out = sapply(1:6, function(row) held_out(d, row)[["predicted"]])
), "expected.json", digits = I(9), dataframe = "columns", auto_unbox = TRUE)
