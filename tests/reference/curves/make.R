# Simulates a stock with gaps and fits it with lm, nls, gnls and arima.
# Run in this folder: Rscript make.R
library(nlme)
set.seed(3) # a draw on which nls and gnls converge for every curve
noise <- arima.sim(list(ar = 0.5), 64, sd = 0.12)
d <- data.frame(year = 1951:2014, s = signif(exp(runif(64, log(0.03), log(6))), 5))
d$r <- signif(9 * d$s * exp(-0.1 * d$s) / (1 + d$s) * d$s / (d$s + 0.05) * exp(c(noise)), 5)
d <- d[-c(7, 20, 21, 22, 40, 41), ]
d$y <- log(d$r / d$s)

curves <- list(
  ricker = list(y ~ log_alpha - beta * s, c(log_alpha = 2, beta = 0.3)),
  beverton_holt = list(y ~ log_alpha - log(1 + beta * s), c(log_alpha = 2, beta = 0.6)),
  deriso_schnute = list(y ~ log_alpha + log(1 - beta * shape * s) / shape,
                        c(log_alpha = 1.7, beta = 0.4, shape = -0.1)),
  hockey_stick = list(y ~ log_alpha - log(pmax(1, beta * s)), c(log_alpha = 1.6, beta = 1)),
  depensatory_beverton_holt = list(y ~ log_alpha - log(1 + beta * s) - log(1 + shape / s),
                                   c(log_alpha = 2.5, beta = 2, shape = 0.08)),
  density_independent = list(y ~ log_alpha + 0 * s, c(log_alpha = 1))
)

analyse <- function(name) {
  formula <- curves[[name]][[1]]
  plain <- nls(formula, d, as.list(curves[[name]][[2]]), control = list(tol = 1e-6))
  correlated <- gnls(formula, d, start = coef(plain), correlation = corAR1(0.4, ~year),
                     control = gnlsControl(tolerance = 1e-8, nlsTol = 1e-2))
  limits <- rbind(suppressMessages(confint(plain)))
  list(
    independent = list(estimates = as.list(coef(plain)), loglik = c(logLik(plain)),
                       aic = AIC(plain), low = I(unname(limits[, 1])),
                       high = I(unname(limits[, 2]))),
    ar1 = list(loglik = c(logLik(correlated)), estimates = as.list(c(
      coef(correlated), phi = unname(coef(correlated$modelStruct$corStruct, FALSE))
    )))
  )
}

# arima sees a gap as missing years, and needs some value of the regressor there.
full <- merge(data.frame(year = 1951:2014), d, all.x = TRUE)
series <- arima(full$y, c(1, 0, 0), xreg = ifelse(is.na(full$s), 0, full$s), method = "ML",
                optim.control = list(reltol = 1e-12))

forecast <- function(target) {
  fit <- lm(y ~ s, d[seq_len(target - 1), ])
  error <- d$y[target] - unname(predict(fit, d[target, ]))
  c(error, dt(error / sigma(fit), fit$df.residual, log = TRUE) - log(sigma(fit)))
}
ahead <- sapply(tail(seq_len(nrow(d)), 15), forecast)

jsonlite::write_json(list(
  data = d[c("year", "s", "r")],
  fits = sapply(names(curves), analyse, simplify = FALSE),
  arima = list(loglik = series$loglik, phi = coef(series)[[1]],
               sigma = sqrt(series$sigma2 / (1 - coef(series)[[1]]^2))),
  forecasts = list(rmse = sqrt(mean(ahead[1, ]^2)), log_score = mean(ahead[2, ]))
), "expected.json", digits = 9, auto_unbox = TRUE, dataframe = "columns")
