# Writes the invented stock of support/source_samples.py as RAM releases it in RData: as data
# frames, and as the character matrices of older releases. Run it in this folder.
spawners <- c(52300, 48110, 61475, 39020, 27780, 30555, 44210, 58640, 66125, 71090)
recruits <- c(181200, 95400, 240650, 77310, 130900, 305120, 162480, 88770, 199030, 143560)
id <- "WG-cod-1990-1999-B"
timeseries <- data.frame(
  assessid = id, stockid = "cod", stocklong = "Cod, Test Bank",
  tsid = factor(rep(c("SSB-MT", "R-E03", "TB-MT"), each = 10)),
  tsyear = 1990:1999, tsvalue = c(spawners, recruits, NA, 2 * spawners[-1])
)
assessment <- data.frame(assessid = id, stockid = "cod", assessyear = "1990-1999", mostrecent = 999)
stock <- data.frame(stockid = "cod", scientificname = "Gadus morhua", region = NA)
bioparams <- data.frame(assessid = id, bioid = "REC-AGE-yr", biovalue = "2")
unused <- data.frame(x = 1:3)
tables <- c("timeseries", "assessment", "stock", "bioparams", "unused")
save(list = tables, file = "frames.RData")
for (name in tables) assign(name, as.matrix(get(name)))
save(list = tables, file = "matrices.RData", compress = "xz")
