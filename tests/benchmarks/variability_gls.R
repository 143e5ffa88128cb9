# Prints the CPU seconds that nlme takes to fit every stock of a CSV by ML, from one start.
library(nlme)
rows <- read.csv(commandArgs(trailingOnly = TRUE)[1])
stocks <- split(rows, rows$stock)
fit <- function(stock) {
  try(gls(survival ~ spawners, stock, weights = varExp(form = ~spawners), method = "ML"), TRUE)
}
invisible(lapply(stocks[1:5], fit))
cost <- system.time(lapply(stocks, fit))
cat(cost[["user.self"]] + cost[["sys.self"]])
