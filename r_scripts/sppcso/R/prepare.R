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
      clr = centred(log(v + 0.5)),
      snv = centred(v) / apply(v, 1, stats::sd),
      derivative = derivative(v, 1),
      derivative2 = derivative(v, 2),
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
