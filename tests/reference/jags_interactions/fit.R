# The interaction models in JAGS. Prints posterior summaries, and the CPU time after compiling.
#   Rscript fit.R DATA.csv MODEL PRIOR CV DRAWS_PER_CHAIN [DRAWS.csv]
# DATA.csv has region (1, 2, ...), year, spawners, recruits and driver*, sorted by region and year.
suppressMessages({library(rjags); library(jsonlite)})
load.module("glm", quiet = TRUE)
arguments <- commandArgs(TRUE)
d <- read.csv(arguments[1])
family <- substr(arguments[2], 1, 1)
number <- as.integer(substr(arguments[2], 2, 2))
prior <- arguments[3]
cv <- as.numeric(arguments[4])
draws <- as.integer(arguments[5])

design <- cbind(1, d$spawners, as.matrix(d[startsWith(names(d), "driver")]))
columns <- list(1, 1:2, c(1, 3:ncol(design)), 1:ncol(design))[[min(number, 4)]]
ar <- number >= 6 || arguments[2] == "p5"
n <- nrow(d)
own <- function(regional) if (regional) d$region else rep(1, n)
data <- list(
  n = n, K = length(columns), y = log(d$recruits / d$spawners),
  X = design[, columns, drop = FALSE],
  g = own(family != "p"), s = own(family != "p" && number %in% c(5, 7, 8)), f = own(number == 8),
  follows = c(0, diff(d$region) == 0), gap = c(1, pmax(1, diff(d$year))), before = c(1, 1:(n - 1))
)
data <- c(data, G = max(data$g), S = max(data$s), F = max(data$f), error = log(1 + cv^2))
data <- c(data, list(previous = data$y[data$before], I = diag(data$K), ones = rep(1, data$K)))

likelihood <- if (cv > 0) "
  for (k in 1:2) { u[t, k] ~ dnorm(0, 1 / error) }
  y[t] ~ dnorm(b[g[t], 1] + u[t, 1] + b[g[t], 2] * X[t, 2] * exp(u[t, 1])
               + b[g[t], 3] * X[t, 3] * exp(u[t, 2]), 1 / (sigma[s[t]]^2 + error))" else if (ar) "
  m[t] <- inprod(X[t, ], b[g[t], ])
  rho[t] <- follows[t] * phi[f[t]]^gap[t]
  y[t] ~ dnorm(m[t] + rho[t] * (previous[t] - m[before[t]]),
               (1 - phi[f[t]]^2) / (1 - rho[t]^2) / sigma[s[t]]^2)" else "
  y[t] ~ dnorm(inprod(X[t, ], b[g[t], ]), 1 / sigma[s[t]]^2)"
coefficients <- if (family != "h") "
  for (j in 1:G) { for (k in 1:K) { b[j, k] ~ dnorm(0, 1e-4) } }" else paste("
  for (j in 1:G) { b[j, 1:K] ~ dmnorm(mu, precision) }
  covariance <- inverse(precision)
  for (k in 1:K) { mu[k] ~ dnorm(0, 1e-4); sd[k] <- sqrt(covariance[k, k]) }
  precision ~", c(half_t = "dscaled.wishart(ones, 2)", inverse_wishart = "dwish(I, K + 1)")[prior])
text <- paste("model { for (t in 1:n) {", likelihood, "}", coefficients, "
  for (j in 1:S) { sigma[j] ~ dunif(0, 100) }",
  if (ar) "\n for (j in 1:F) { phi[j] ~ dunif(-1, 1) }", "}")

starts <- lapply(1:2, function(seed) {
  list(sigma = rep(0.5, data$S), .RNG.name = "base::Mersenne-Twister", .RNG.seed = seed)
})
model <- suppressWarnings(
  jags.model(textConnection(text), data, starts, n.chains = 2, n.adapt = 0, quiet = TRUE)
)
watched <- c("b", "sigma", if (ar) "phi", if (family == "h") c("mu", "sd"))
time <- system.time({
  adapt(model, 500, end.adaptation = TRUE, progress.bar = "none")
  chains <- coda.samples(model, watched, draws, progress.bar = "none")
})
all <- as.matrix(chains)
if (length(arguments) > 5) write.csv(all, arguments[6], row.names = FALSE)
cat(toJSON(list(
  seconds = sum(time[1:2]), node = colnames(all), mean = colMeans(all), sd = apply(all, 2, sd),
  ess = round(effectiveSize(chains))
), digits = I(5), auto_unbox = TRUE))
