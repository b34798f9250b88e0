# A model from Python may have steps that prepare each raw row. They spare the covariates.
prepare_rows <- function(x, steps, columns) {
  if (length(steps) == 0) {
    return(x)
  }
  centred <- function(v) v - rowMeans(v)
  x <- as.matrix(x)
  v <- x[, columns, drop = FALSE]
  for (step in steps) {
    if (step %in% c("log", "cpm", "clr")) {
      refuse_rows(v < 0 & !is.na(v), "the step ", step, " cannot take the negative value")
    }
    is_whole <- !is.na(rowSums(v))
    v <- switch(step,
      log = log1p(v) / log(2),
      cpm = 1e6 * v / rowSums(v),
      clr = centred(log(warn_if_swamped(v) + 0.5)),
      snv = centred(v) / spread(v),
      derivative = levelled(derivative(v, 1), v),
      derivative2 = levelled(derivative(v, 2), v),
      stop("the step ", step, " needs a newer sppcso", call. = FALSE)
    )
    if (step != "log") {
      refuse_rows(!is_whole, "the step ", step, " needs whole rows, but a value is missing")
      refuse_rows(is.na(rowSums(v)), "the step ", step, " finds only zeros, or one value,")
    }
  }
  x[, columns] <- v
  x
}

warn_if_swamped <- function(v) {
  if (isTRUE(stats::median(v[v > 0]) < 0.5)) {
    warning("the step clr is for counts, and its 0.5 swamps these small values", call. = FALSE)
  }
  v
}

# Each row's standard deviation, and NA for one that varies by rounding alone.
spread <- function(v, source = v) {
  sd <- apply(v, 1, stats::sd)
  replace(sd, which(sd <= constant_below(apply(abs(source), 1, max))), NA)
}

# Rows that vary only by the rounding of their `source` are made constant.
levelled <- function(v, source) {
  flat <- is.na(spread(v, source))
  v[flat, ] <- v[flat, 1]
  v
}

# Savitzky and Golay's: that of a parabola through the nearest 11 columns.
derivative <- function(v, order) {
  found <- v
  for (j in seq_len(ncol(v))) {
    window <- min(max(j - 5, 1), ncol(v) - 10) + 0:10
    weights <- qr.solve(outer(window - j, 0:2, "^"), diag(11))[1 + order, ]
    found[, j] <- factorial(order) * v[, window, drop = FALSE] %*% weights
  }
  found
}
