# Simulates one series and fits it with arima, gam and gamm. Run here: Rscript make.R
library(mgcv)
set.seed(2010)
year <- 1971:2013
n <- length(year)
index <- rnorm(n, -2, 2)
sst <- runif(n, 4, 8)
predator <- 13 + seq(0, 0.8, length.out = n)
switched <- predator * (year > 1991)
y <- 20 - 0.05 * switched + 0.2 * index - 0.2 * (sst - 6)^2 +
  as.numeric(arima.sim(list(ar = c(0.55, -0.7)), n, sd = 0.3))
y[year %in% c(1972, 1985, 1986, 2009) | year > 2010] <- NA
d <- data.frame(year, index, sst, predator, switched, y)
past <- year <= 2010
x <- cbind(index, switched)

arimas <- lapply(0:4, function(p) {
  fit <- arima(y[past], c(p, 0, 0), xreg = x[past, ], method = "ML", SSinit = "Rossignol2011",
               optim.control = list(reltol = 1e-14, maxit = 1000))
  ahead <- predict(fit, 3, newxreg = x[!past, ])
  own <- c(p + 1:3, seq_len(p))
  list(loglik = fit$loglik, aic = fit$aic, estimate = unname(coef(fit)[own]),
       se = unname(sqrt(diag(fit$var.coef))[own]), forecast = c(ahead$pred),
       forecast_se = c(ahead$se), residuals = c(na.omit(c(fit$residuals))) / sqrt(fit$sigma2))
})

mixed <- gamm(y ~ index + switched + s(sst, bs = "cr", k = 5), data = d[!is.na(y), ],
              correlation = corARMA(form = ~year, p = 2), method = "ML")
grid <- data.frame(index = 0, switched = 0,
                   sst = seq(min(sst[!is.na(y)]), max(sst[!is.na(y)]), length.out = 50))
smooth_ar <- list(
  loglik = c(logLik(mixed$lme)), aic = AIC(mixed$lme), estimate = unname(coef(mixed$gam)[1:3]),
  phi = unname(coef(mixed$lme$modelStruct$corStruct, unconstrained = FALSE)),
  effect = unname(predict(mixed$gam, grid, type = "terms")[, 3]), edf = sum(mixed$gam$edf[-(1:3)])
)

d$back1 <- c(NA, head(y, -1))
d$back2 <- c(NA, NA, head(y, -2))
fit <- gam(y ~ index + switched + back1 + s(sst, bs = "cr", k = 4) + s(back2, bs = "cr", k = 4),
           data = d[year <= 2007, ])
path <- replace(y, year > 2007, NA)
for (t in which(year > 2007)) {
  path[t] <- predict(fit, transform(d[t, ], back1 = path[t - 1], back2 = path[t - 2]))
}
past_recruits <- list(
  loglik = c(logLik(fit)), aic = AIC(fit), estimate = unname(coef(fit)[1:4]),
  se = unname(sqrt(diag(fit$Vp))[1:4]), edf = summary(fit)$edf, fitted = unname(fitted(fit)),
  sigma = sqrt(fit$sig2), forecast = path[year > 2007]
)

jsonlite::write_json(
  list(data = as.list(d[c("year", "index", "sst", "predator", "y")]), arima = arimas,
       smooth_ar = smooth_ar, past_recruits = past_recruits),
  "expected.json", digits = 10, auto_unbox = TRUE, na = "null"
)
