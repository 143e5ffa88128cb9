# Simulates estimates in crossed clusters, and fits them with metafor. Run here: Rscript make.R
suppressMessages(library(metafor))
set.seed(2)

simulate <- function(k, sd_species, sd_region) {
  species <- sample(18, k, replace = TRUE, prob = 1 / (1:18))
  region <- sample(7, k, replace = TRUE)
  se <- signif(exp(rnorm(k, -1, 0.6)), 4)
  y <- 1 + rnorm(18, 0, sd_species)[species] + rnorm(7, 0, sd_region)[region] + rnorm(k, 0, 0.4)
  data.frame(id = seq_len(k), y = round(y + rnorm(k, 0, se), 4), se, species, region,
             family = species %% 3, x = round(rnorm(k, 50, 8), 1))
}

# The default optimizer stops early on a variance near zero, at a lower likelihood.
control <- list(optimizer = "Nelder-Mead", reltol = 1e-15, maxit = 5000, sigma2.init = rep(0.1, 3))

fit <- function(d, mods) {
  found <- rma.mv(y, se^2, mods = mods, data = d, control = control,
                  random = list(~ 1 | id, ~ 1 | species, ~ 1 | region))
  list(estimate = I(c(found$b)), se = I(found$se), tau2 = found$sigma2, wald = found$QM)
}

analyse <- function(d) list(
  data = d, mean = fit(d, ~ 1), slope = fit(d, ~ I(x - mean(x))),
  groups = fit(d, ~ factor(family) - 1), contrasts = fit(d, ~ factor(family))
)
cases <- list(both = simulate(90, 0.6, 0.4), neither = simulate(40, 0, 0))
jsonlite::write_json(lapply(cases, analyse), "expected.json",
                     digits = 9, auto_unbox = TRUE, dataframe = "columns")
