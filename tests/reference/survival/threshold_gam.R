# The threshold GAM as a loop over mgcv, for columns log_survival, log_start, sst and wind.
suppressMessages(library(mgcv))

with_regime <- function(d, line) {
  height <- d$wind - line$wind[1] - diff(line$wind) / diff(line$sst) * (d$sst - line$sst[1])
  d$regime <- factor(as.integer(height > 1e-9), 0:1)
  d
}

threshold_gam <- function(d) {
  best <- NULL
  for (pair in combn(nrow(d), 2, simplify = FALSE)) {
    line <- d[pair, ]
    if (diff(line$sst) == 0) next
    split <- with_regime(d, line)
    if (min(table(split$regime)) < 0.2 * nrow(d)) next
    fit <- gam(log_survival ~ regime + s(log_start, by = regime, bs = "cr", k = 4) +
                 s(wind, bs = "cr", k = 4), data = split)
    if (is.null(best) || fit$gcv.ubre < best$fit$gcv.ubre) best <- list(fit = fit, line = line)
  }
  best
}

held_out <- function(d, row) {
  best <- threshold_gam(d[-row, ])
  c(predicted = unname(predict(best$fit, with_regime(d[row, ], best$line))),
    gcv = unname(best$fit$gcv.ubre))
}
