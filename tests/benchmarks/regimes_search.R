# The search for one or two shifts in each column of a CSV after `year` and `spawners`, two ways.
# Prints the first series' likelihood ratio, and the CPU seconds a series, for each.
arguments <- commandArgs(trailingOnly = TRUE)
rows <- read.csv(arguments[1])
phis <- as.numeric(arguments[-1])
series <- as.matrix(rows[, -(1:2)])
n <- nrow(rows)
dates <- 6:(n - 6)
steps <- outer(seq_len(n), dates, ">") * 1
pairs <- which(outer(dates, dates, function(a, b) b - a >= 6), arr.ind = TRUE)

prepare <- function(phi) {
  root <- chol(phi^abs(outer(rows$year, rows$year, "-")))
  white <- solve(t(root))
  design <- white %*% cbind(1, rows$spawners)
  left <- qr.resid(qr(design), white %*% steps)
  gram <- crossprod(left)
  slope <- gram[pairs] / diag(gram)[pairs[, 1]]
  list(
    white = white, design = design, steps = white %*% steps, log_det = 2 * sum(log(diag(root))),
    maker = qr.resid(qr(design), white), left = left, sizes = diag(gram), slope = slope,
    rest = diag(gram)[pairs[, 2]] - slope * gram[pairs]
  )
}

# Each gives the least sums of squares with no shift, one and two.
by_regression <- function(at, y) {
  y <- at$white %*% y
  squares <- function(chosen) sum(.lm.fit(cbind(at$design, at$steps[, chosen]), y)$residuals^2)
  c(squares(NULL), min(sapply(seq_along(dates), squares)), min(apply(pairs, 1, squares)))
}
by_updating <- function(at, y) {
  y <- at$maker %*% y
  products <- drop(crossprod(at$left, y))
  alone <- products^2 / at$sizes
  both <- alone[pairs[, 1]] + (products[pairs[, 2]] - at$slope * products[pairs[, 1]])^2 / at$rest
  sum(y^2) - c(0, max(alone), max(both))
}

prepared <- lapply(phis, prepare)
ratio <- function(y, search) {
  least <- apply(sapply(prepared, function(at) n * log(search(at, y)) + at$log_det), 1, min)
  least[1] - min(least[2], least[3] + 3 * log(n))
}
for (way in list(list(by_regression, 10), list(by_updating, ncol(series)))) {
  first <- ratio(series[, 1], way[[1]])
  cost <- system.time(apply(series[, seq_len(way[[2]])], 2, ratio, way[[1]]))
  cat(format(first, digits = 12), (cost[["user.self"]] + cost[["sys.self"]]) / way[[2]], "")
}
