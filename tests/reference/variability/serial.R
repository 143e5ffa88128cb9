# Writes serial_nlme.csv from serial_stocks.csv. Run from this folder.
library(nlme)

fit_stock <- function(rows) {
  rows$s <- rows$spawners / max(rows$spawners)
  fit_with <- function(weights) {
    errors <- corARMA(0.3, form = ~year, p = 1)
    control <- glsControl(msTol = 1e-12, tolerance = 1e-10)
    gls(log(recruits) ~ log(s) + s, rows, errors, weights, method = "REML", control = control)
  }
  fit <- fit_with(varExp(form = ~s))
  # varExp models the log standard deviation, which is half the log variance.
  eta1 <- 2 * coef(fit$modelStruct$varStruct)[[1]]
  profile <- function(value) c(logLik(fit_with(varExp(form = ~s, fixed = value / 2))))
  information <- sum(c(-1, 2, -1) * sapply(eta1 + c(-0.05, 0, 0.05), profile)) / 0.05^2
  phi <- coef(fit$modelStruct$corStruct, unconstrained = FALSE)[[1]]
  data.frame(stock = rows$stock[1], eta1 = eta1, eta1_se = information^-0.5, phi = phi)
}
fits <- lapply(split(read.csv("serial_stocks.csv"), ~stock), fit_stock)
write.csv(do.call(rbind, fits), "serial_nlme.csv", row.names = FALSE)
