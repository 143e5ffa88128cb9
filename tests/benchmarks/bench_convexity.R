# Prints the CPU seconds per replicate of the size study, as a loop over glm.
replicates <- as.integer(commandArgs(trailingOnly = TRUE))
set.seed(1)
p_value <- function(null, free) {
  df <- df.residual(free)
  pf((deviance(null) / deviance(free) - 1) * df, 1, df, lower.tail = FALSE)
}
identity <- quasipoisson("identity")
time <- system.time(suppressWarnings(for (i in seq_len(replicates)) {
  x <- runif(50, 10, 2000)
  y <- rpois(50, 0.1 * x)
  line <- glm(y ~ x, identity, start = c(1, 0.1))
  p_value(line, glm(y ~ x + I(x^2), identity, start = c(1, 0.1, 0)))
  p_value(glm(y ~ offset(log(x)), quasipoisson), glm(y ~ log(x), quasipoisson))
}))
cat(sum(time[1:2]) / replicates)
