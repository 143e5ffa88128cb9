# Writes nlme.csv and tmb.csv from stocks.csv. Run from this folder.
library(nlme)
library(TMB)
stocks <- read.csv("stocks.csv")

fit_stock <- function(id, method) {
  rows <- subset(stocks, model == "ricker" & stock == id)
  fit <- gls(survival ~ spawners, rows, weights = varExp(form = ~spawners), method = method)
  # varExp models the log standard deviation, which is half the log variance.
  eta1 <- 2 * coef(fit$modelStruct$varStruct)[[1]]
  # nlme's own apVar ignores that the mean moves with eta1, so take the profile's curvature.
  profile <- function(value) {
    weights <- varExp(form = ~spawners, fixed = value / 2)
    c(logLik(gls(survival ~ spawners, rows, weights = weights, method = method)))
  }
  information <- sum(c(-1, 2, -1) * sapply(eta1 + c(-0.02, 0, 0.02), profile)) / 0.02^2
  data.frame(
    stock = id, estimator = tolower(method),
    log_alpha = coef(fit)[[1]], beta = -coef(fit)[[2]], eta0 = 2 * log(fit$sigma),
    eta1 = eta1, eta1_se = information^-0.5, loglik = c(logLik(fit))
  )
}
cases <- expand.grid(id = 0:7, method = c("ML", "REML"), stringsAsFactors = FALSE)
write.csv(do.call(rbind, Map(fit_stock, cases$id, cases$method)), "nlme.csv", row.names = FALSE)

source_file <- file.path(tempdir(), "species.cpp")
file.copy("species.cpp", source_file)
compile(source_file, flags = "-O0")
dyn.load(dynlib(file.path(tempdir(), "species")))

fit_species <- function(name, gamma, beta) {
  rows <- subset(stocks, model == name)
  data <- c(as.list(rows[c("spawners", "survival", "stock")]), gamma = gamma)
  start <- list(mean = c(0, beta, 0), eta1 = 0, sd = c(0.4, beta / 10, 0.4), z = matrix(0, 8, 3))
  laplace <- MakeADFun(data, start, random = "z", DLL = "species", silent = TRUE)
  best <- nlminb(laplace$par, laplace$fn, laplace$gr)
  stopifnot(best$convergence == 0)
  covariance <- solve(optimHess(best$par, laplace$fn, laplace$gr))
  p <- unname(best$par)
  data.frame(
    model = name, log_alpha = p[1], beta = p[2], eta0 = p[3], eta1 = p[4],
    eta1_se = sqrt(covariance[4, 4]), sd_log_alpha = abs(p[5]), sd_beta = abs(p[6]),
    sd_eta0 = abs(p[7]), loglik = -best$objective
  )
}
fits <- Map(fit_species, c("ricker", "beverton_holt", "schaefer"), c(0, -1, 1), c(1, 3, 0.6))
write.csv(do.call(rbind, fits), "tmb.csv", row.names = FALSE)
