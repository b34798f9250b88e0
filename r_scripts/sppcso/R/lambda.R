# The values of lambda to try.

# The smallest lambda that selects nothing, and how many times smaller it must get before the
# columns of the usual penalty factor enter. A few small factors must not use up the grid.
lambda_top <- function(data) {
  entry <- function(residual) abs(data$correlate(residual)) / data$factors
  residual <- data$loss$slope(data$null$eta)
  top <- max(entry(residual))
  small <- data$usable & data$factors < 0.3 * stats::median(data$factors[data$usable])
  usual <- 0
  if (any(small)) {
    if (sum(small) < length(residual) / 2) {
      root <- sqrt(data$shares)
      residual <- root * qr.resid(qr(root * data$columns(which(small))), residual / root)
    }
    usual <- max(entry(residual)[!small])
  }
  list(top = if (top > 0) top else 1, head_start = if (usual > 0) max(top / usual, 1) else 1)
}

spaced_grid <- function(lambda, data, nlambda, ratio) {
  if (!is.null(lambda)) {
    need(is_positive(lambda), "lambda must be positive")
    return(sort(unique(as.numeric(lambda)), decreasing = TRUE))
  }
  need(nlambda >= 1, "nlambda must be at least 1")
  need(ratio > 0 & ratio < 1, "lambda.min.ratio must lie in (0, 1)")
  start <- lambda_top(data)
  lambda <- start$top * (ratio / start$head_start)^seq(0, 1, length.out = nlambda)
  if (data$family$is_quadratic) {
    return(lambda)
  }
  # The grid ends before the Lasso fits every row. The limit is glmnet's.
  fit <- data$null
  data$always_picasso <- FALSE
  for (i in seq_along(lambda)) {
    fit <- solve_lasso(data, lambda[i], fit)
    if (explained_deviance(data, fit) >= 0.999) {
      return(lambda[seq_len(i - 1)])
    }
  }
  lambda
}

# Python's default: so many values a `decade`. The `first` two decades are tried for every setting.
growing_grid <- function(data, decade) {
  start <- lambda_top(data)
  lead <- round(decade * log10(start$head_start))
  is_wide <- length(data$factors) >= length(data$shares)
  steps <- seq(0, lead + decade * if (data$family$is_quadratic) 6 else 4 - is_wide)
  list(lambda = start$top * 10^(-steps / decade), first = lead + 2 * decade + 1, decade = decade)
}

# Whether the last half decade of such a path holds a clearly lower minimum.
still_falling <- function(errors, decade) {
  earlier <- min(utils::head(errors, -decade / 2))
  is_near_end <- which.min(errors) >= length(errors) - decade %/% 4
  is_near_end && min(errors) < earlier * (1 - 0.005 * sign(earlier))
}

# A path that has levelled off over its last half decade would gain nothing by going on.
warn_at_edge <- function(lambda, errors, best) {
  earlier <- min(errors[1], errors[lambda >= sqrt(10) * min(lambda)])
  if (best == length(lambda) && errors[best] < earlier - 0.005 * abs(earlier)) {
    warning(
      "the error is lowest at the edge of the grid, at its smallest lambda (",
      signif(lambda[best], 4), "), and still falling. Go further down with a smaller lambda or ",
      "lambda.min.ratio, or leave both out and use tuning = \"cutoffs\"",
      call. = FALSE
    )
  }
}

# The share of the null fit's deviance that a fit explains.
explained_deviance <- function(data, fit) {
  if (length(fit$at) == 0 && is.null(data$plain)) {
    return(0)
  }
  eta <- drop(data$free %*% fit$own + data$columns(fit$at) %*% fit$b)
  # With squared error, a background leaves the whitened residual whitened once more.
  if (!is.null(data$whiten)) eta <- drop(data$y - data$whiten(data$y - eta))
  1 - data$loss$value(eta) / null_loss(data)
}

null_loss <- function(data) {
  if (is.null(data$plain)) data$loss$value(data$null$eta) else null_loss(data$plain)
}
