# Writes invented objects in each way that R saves them. Run it in this folder.
spawners <- c(52300, 48110, 61475, 39020, 27780, 30555, 44210, 58640, 66125, 71090)
recruits <- c(181200, 95400, 240650, 77310, 130900, 305120, 162480, 88770, 199030, 143560)
years <- 1990:1999

kinds <- data.frame(
  id = c("007", NA, iconv("Ba\u00eda \"a\"\tb", "UTF-8", "latin1")), year = 1990:1992,
  size = c(1234.5, NA, 0.25), group = factor(c("b", "a", NA)), used = c(TRUE, FALSE, NA),
  day = as.Date("1990-05-27") + 0:2, text = as.character(c(1.5, 2, 3)), sorted = sort(c(3, 1, 2)),
  time = as.POSIXct("1990-05-27 00:30", tz = "Europe/Oslo")
)
kinds$nested <- list(1, "a", NULL)
# What a workspace holds besides: compiled code, environments, pointers, models and S4 classes.
code <- compiler::cmpfun(function(x, ...) { for (i in x) if (i) stop("evaluated") else x + x; x + x })
place <- new.env(); place$self <- place; delayedAssign("later", stop("evaluated"), assign.env = place)
others <- list(
  code, place, new("externalptr"), sum, `if`, 1i, as.raw(1:3), y ~ x, quote(f(g(1))),
  expression(a), asNamespace("stats"), lm(size ~ year, kinds[c("size", "year")]),
  Reduce(function(a, b) call("+", a, b), 1:600)
)
saved <- c("others", "kinds")
save(list = saved, file = "gzip.RData")
save(list = saved, file = "version2.RData", version = 2, compress = "bzip2")
save(list = saved, file = "ascii.RData", ascii = TRUE, compress = "xz")
out <- gzfile("native.rds", "wb"); invisible(serialize(list(others, kinds = kinds), out, xdr = FALSE)); close(out)

by_age <- function(values) matrix(values, 10, 3, TRUE, list(years, 1:3))
n <- unname(rbind(recruits, spawners / 2, spawners / 6))
fit <- structure(class = "sam", list(
  sdrep = list(value = setNames(log(c(spawners, recruits)), rep(c("logssb", "logR"), each = 10))),
  pl = list(logN = log(n)), conf = list(minAge = 1, maxAgePlusGroup = c(1, 0)), obj = others[1:3],
  opt = list(convergence = 0),
  data = list(
    years = years, stockMeanWeight = by_age(1:3), propMat = by_age(c(0, 0.5, 1)),
    natMor = by_age(0.2), propM = by_age(0), fleetTypes = c(0, 2), logobs = rep(1, 19),
    aux = cbind(year = c(years[-10], years), fleet = rep(1:2, 9:10), age = 1)
  )
))
retro <- structure(list(fit, fit), class = "samset")
save(fit, retro, file = "sam.RData")

setClass("FLQuant", contains = "array", representation(units = "character"))
quant <- function(values, units, ages = 1:3) {
  labels <- list(age = ages, year = years, unit = "unique", season = "all", area = "unique", iter = 1)
  new("FLQuant", array(values, lengths(labels, FALSE), labels), units = units)
}
slots <- list(
  stock.n = quant(n * exp(c(0, 0.25, 0.25)), "1000"), stock.wt = quant(1:3, "kg"),
  mat = quant(c(0, 0.5, 1), ""), m = quant(0.2, "m"), m.spwn = quant(0.5, ""),
  harvest = quant(0.6, "f"), harvest.spwn = quant(0.25, ""), name = "COD",
  range = c(min = 1, max = 3, plusgroup = 3)
)
slots$stock <- quant(colSums(slots$stock.n@.Data * 1:3), "t", "all")
setClass("FLStock", do.call(representation, lapply(slots, function(it) class(it)[1])))
setClass("FLStocks", contains = "list", representation(names = "character"))
cod <- grams <- empty <- do.call(new, c("FLStock", slots))
grams@stock.wt@units <- "g"
empty@stock.n[] <- NA
saveRDS(cod, "cod.rds")
stocks <- new("FLStocks", list(cod, grams, empty), names = c("cod", "grams", "empty"))
save(stocks, file = "flstocks.RData")

smart <- data.frame(
  StockName = "cod", Assessmentid = 100, Year = years, Value = c(spawners, recruits),
  Metric = rep(c("Abundance", "Recruitment"), each = 10), AssessmentYear = 2000,
  Description = rep(c("Spawning Stock Biomass", "Age 1"), each = 10),
  Units = rep(c("Metric Tons", "Thousand Recruits"), each = 10)
)
save(smart, file = "smart.rda")
ssb.data <- data.frame(cod = spawners, hake = NA, row.names = as.character(years))
r.data <- cbind(cod = setNames(recruits, years))
save(ssb.data, r.data, file = "wide.RData")
frame <- data.frame(ssb = spawners, rec = recruits, row.names = years)
saveRDS(list(frame = frame, series = ts(frame, start = years[1])), "by_year.rds")
