# Prints the CPU seconds of metafor's leave-one-out, and of lme's mixed Ricker.
suppressMessages({library(metafor); library(nlme)})
paths <- commandArgs(trailingOnly = TRUE)
cpu <- function(work) sum(system.time(work)[c("user.self", "sys.self")])
estimates <- read.table(paths[1], col.names = c("y", "se"))
stocks <- read.csv(paths[2])
cat(
  cpu(leave1out(rma(y, sei = se, data = estimates))),
  cpu(lme(log(recruits_std / spawners_std) ~ stock:spawners_std, stocks,
          random = ~ 1 | family / species / stock, weights = varIdent(form = ~ 1 | stock),
          control = lmeControl(msMaxIter = 500, msMaxEval = 2000, apVar = FALSE)))
)
