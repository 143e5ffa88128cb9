# The bootstrap as a loop over arima. Prints CPU seconds, then each replicate's statistic.
d <- read.csv(commandArgs(TRUE)[1])
thresholds <- as.numeric(commandArgs(TRUE)[-1])
loglik <- function(y, x) {
  fit <- try(arima(y, c(2, 0, 0), xreg = cbind(d$index, x), method = "ML"), silent = TRUE)
  if (inherits(fit, "try-error")) -Inf else fit$loglik
}
time <- system.time(statistics <- sapply(d[-(1:3)], function(y) {
  best <- max(sapply(thresholds, function(at) loglik(y, d$predator * (d$year > at))))
  max(best - loglik(y, d$predator), 0)
}))
cat(time[["user.self"]] + time[["sys.self"]], statistics)
