# Profiles the survival parameters over gam. Prints CPU seconds, the number of gam fits, theta,
# and then gam's fitted values at the theta given, less survival and biomass.
arguments <- commandArgs(TRUE)
source(arguments[1])
d <- read.csv(arguments[2])
setup <- gam(hatch_formula, data = with_response(d, c(0, 0, 0, 0)), fit = FALSE)
fits <- 0
fit_at <- function(theta) {
  fits <<- fits + 1
  setup$y <- with_response(d, theta)$y
  gam(G = setup)
}
time <- system.time(
  best <- nlminb(c(log(0.08), log(2), 0.5, 0.5), function(theta) fit_at(theta)$gcv.ubre,
                 lower = c(-7, -3, -5, 0), upper = c(1.6, 3.4, 5, 1), control = list(rel.tol = 1e-6))
)
cat(time[["user.self"]] + time[["sys.self"]], fits, best$par, "")
cat(fitted(fit_at(as.numeric(arguments[3:6]))))
