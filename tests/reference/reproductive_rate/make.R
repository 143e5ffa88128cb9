# Simulates stocks within species within families and fits them with lme.
# Run in this folder: Rscript make.R
library(nlme)
set.seed(2)
species_of <- rep(1:9, c(3, 2, 1, 3, 2, 2, 1, 3, 2))
family_of <- c(1, 1, 1, 2, 2, 3, 3, 4, 4)
log_alpha <- 2 + rnorm(4, 0, 0.9)[family_of[species_of]] + rnorm(9, 0, 0.6)[species_of] +
  rnorm(length(species_of), 0, 0.4)
d <- do.call(rbind, lapply(seq_along(species_of), function(i) {
  s <- round(runif(sample(10:20, 1), 0.1, 2), 3)
  y <- round(log_alpha[i] - runif(1, 0.5, 1.5) * s + rnorm(length(s), 0, runif(1, 0.2, 0.7)), 3)
  data.frame(stock = sprintf("s%02d", i), species = paste0("sp", species_of[i]),
             family = paste0("f", family_of[species_of[i]]), s, y)
}))

fit <- lme(y ~ stock:s, d, random = ~ 1 | family / species / stock,
           weights = varIdent(form = ~ 1 | stock),
           control = lmeControl(maxIter = 500, msMaxIter = 500, msMaxEval = 2000))
spread <- sapply(as.matrix(fit$modelStruct$reStruct), c) * fit$sigma^2
ratios <- coef(fit$modelStruct$varStruct, unconstrained = FALSE, allCoef = TRUE)
jsonlite::write_json(list(
  data = d, loglik = c(logLik(fit)), mean = fixef(fit)[[1]], se = sqrt(vcov(fit)[1, 1]),
  tau2 = unname(spread[c("stock", "species", "family")]),
  sigma = unname(fit$sigma * ratios[sort(names(ratios))]),
  beta = -unname(fixef(fit)[-1]), beta_se = unname(sqrt(diag(vcov(fit)))[-1]),
  stocks = coef(fit, level = 3)[, 1], species = coef(fit, level = 2)[, 1],
  families = coef(fit, level = 1)[, 1]
), "expected.json", digits = 7, auto_unbox = TRUE, dataframe = "columns")
