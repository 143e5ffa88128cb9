# Prints the CPU seconds of a threshold search and of one fold, then the GCV.
# Arguments: the script that defines the search, and a table.
arguments <- commandArgs(trailingOnly = TRUE)
source(arguments[1])
d <- read.csv(arguments[2])
time <- system.time(best <- threshold_gam(d))
folds <- system.time(for (row in 1:2) held_out(d, row))
cat(sum(time[1:2]), sum(folds[1:2]) / 2, best$fit$gcv.ubre)
