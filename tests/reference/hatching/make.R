# Fits larvae.csv with mgcv, with the survival parameters fixed. Run here: Rscript make.R
# larvae.csv is every third row of simulate_hatching(stream(1, "mgcv")), from yearclass.simulate.
source("model.R")
d <- with_response(read.csv("larvae.csv"), c(log(0.0801), log(2.18), log(2.89), 0.466))
default <- unname(gam(hatch_formula, data = d)$gcv.ubre)

# GCV has several minima here. Keep each that is as low as the one gam finds by itself.
setup <- gam(hatch_formula, data = d, fit = FALSE)
set.seed(1)
found <- lapply(1:30, function(start) {
  magic(setup$y, setup$X, exp(rnorm(8, 4, 3)), setup$S, setup$off, rank = setup$rank,
        control = list(tol = 1e-12))
})
scores <- sapply(found, `[[`, "score")
shown <- seq(1, nrow(d), by = 20)
minima <- lapply(found[!duplicated(round(scores, 6)) & scores < default + 1e-6], function(minimum) {
  fit <- gam(hatch_formula, data = d, sp = minimum$sp)
  terms <- predict(fit, d[shown, ], type = "terms", se.fit = TRUE)
  list(gcv = minimum$score, edf = summary(fit)$edf, terms = t(terms$fit), se = t(terms$se.fit))
})
jsonlite::write_json(list(default_gcv = default, rows = shown - 1, minima = minima),
                     "expected.json", digits = 6, auto_unbox = TRUE)
