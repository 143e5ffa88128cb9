# Calls a user's function on each stock of a batch, for analyses/custom/in_r.py.
# Arguments: the user's file, the function, the input, the output, and the first stock to call.
# The output is a line of JSON for the function, then one for each call.

local(envir = new.env(parent = baseenv()), {
  arguments <- commandArgs(trailingOnly = TRUE)
  file <- arguments[1]
  name <- arguments[2]
  input <- file(arguments[3], "rb")
  options(keep.source = TRUE, warn = 1)

  read_text <- function(n) `Encoding<-`(readBin(input, "character", n), "UTF-8")

  read_columns <- function() {
    shape <- readBin(input, "integer", 2)
    columns <- list()
    for (column in seq_len(shape[2])) {
      about <- read_text(2)
      missing <- readBin(input, "logical", shape[1])
      values <- if (about[2] == "character") read_text(shape[1]) else readBin(input, about[2], shape[1])
      columns[[about[1]]] <- replace(values, missing, NA)
    }
    columns
  }

  quoted <- function(text) {
    if (!validUTF8(text)) text <- iconv(text, to = "UTF-8", sub = "?")
    codes <- utf8ToInt(text)
    paste0('"', paste(sprintf("\\u%04x", replace(codes, codes > 65535, 63L)), collapse = ""), '"')
  }

  shown <- function(value) quoted(paste(deparse(value, nlines = 1), collapse = ""))

  numbers <- function(value) {
    flat <- if (is.list(value) && all(lengths(value) == 1)) unlist(value) else value
    if (!(is.numeric(flat) || is.logical(flat))) return(shown(value))
    text <- sub("Inf", "Infinity", sprintf("%.17g", as.double(flat)))
    paste0("[", paste(replace(text, is.na(flat), "NaN"), collapse = ","), "]")
  }

  as_json <- function(value) {
    keys <- names(value)
    if (!length(keys) || anyNA(keys) || anyDuplicated(keys)) return(shown(value))
    pairs <- paste0(vapply(keys, quoted, ""), ":", vapply(value, numbers, ""))
    paste0("{", paste(pairs, collapse = ","), "}")
  }

  send <- function(key, json) {
    cat(sprintf('{"%s":%s}\n', key, json), file = arguments[4], append = TRUE)
  }

  place <- function(reference) {
    sprintf("%s, line %d", basename(attr(reference, "srcfile")$filename), reference[1])
  }

  # Sends the message, at the last line of the user's own code that ran, and returns FALSE.
  attempt <- function(expression, otherwise) {
    where <- NULL
    find_line <- function(error) {
      own <- function(it) !is.null(it) && file.exists(attr(it, "srcfile")$filename)
      references <- Filter(own, lapply(sys.calls(), attr, "srcref"))
      if (length(references)) where <<- place(references[[length(references)]])
    }
    tryCatch({
      withCallingHandlers(expression, error = find_line)
      TRUE
    }, error = function(error) {
      message <- gsub("[[:space:]]+", " ", conditionMessage(error))
      send("error", quoted(paste0(if (is.null(where)) otherwise else where, ": ", message)))
      FALSE
    })
  }

  counts <- read_columns()
  stocks <- read_columns()
  series <- read_columns()
  close(input)

  if (!attempt(code <- parse(file, keep.source = TRUE, encoding = "UTF-8"), file)) quit()
  for (at in seq_along(code)) {
    if (!attempt(eval(code[[at]], globalenv()), place(attr(code, "srcref")[[at]]))) quit()
  }
  fit <- get0(name, globalenv(), mode = "function", inherits = FALSE)
  if (is.null(fit)) {
    send("error", quoted(sprintf("%s has no function '%s'. Define it at the top level.", file, name)))
    quit()
  }
  defined <- if (is.null(attr(fit, "srcref"))) file else place(attr(fit, "srcref"))
  send("function", quoted(defined))

  ends <- cumsum(counts$rows)
  for (at in which(seq_along(ends) >= as.integer(arguments[5]))) {
    rows <- ends[at] - counts$rows[at] + seq_len(counts$rows[at])
    own <- structure(lapply(series, `[`, rows), class = "data.frame", row.names = c(NA, -length(rows)))
    stock <- lapply(stocks, `[`, at)
    stock$random_seed <- counts$seed[at]
    set.seed(counts$seed[at])
    attempt(send("value", as_json(fit(own, stock))), defined)
  }
})
