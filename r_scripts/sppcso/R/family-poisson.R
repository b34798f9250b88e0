# y holds the count and the offset, so that eta + offset is the logarithm of the mean.
poisson_family <- function() {
  list(
    has_offset = TRUE,
    read = function(y, counted) {
      y <- one_column(y, "y")
      refuse_rows(y < 0, "y has negative counts, first")
      need(any(y[counted] > 0), "every count in y is zero")
      list(y = cbind(y))
    },
    balance = function(y) as.numeric(y[, 1] > 0),
    needed = function(classnames) c(`the group with counts above zero` = 1),
    finite = function(y, level) has_any(y[, 1] > 0, level),
    loss = function(y, shares) {
      mean_of <- function(eta) exp(pmin.int(eta + y[, 2], 300))
      top <- max(y[, 2])
      kappa <- sum(shares * y[, 1])
      row_loss(
        shares, function(eta) poisson_half_deviance(y, eta), function(eta) y[, 1] - mean_of(eta),
        mean_of,
        kappa = kappa, guess = log(kappa / sum(shares * exp(y[, 2] - top))) - top
      )
    },
    measures = list(
      deviance = row_measure("Poisson deviance", function(y, eta) {
        2 * poisson_half_deviance(y, eta)
      }),
      mse = row_measure("Mean squared error", function(y, eta) (y[, 1] - exp(eta + y[, 2]))^2),
      mae = row_measure("Mean absolute error", function(y, eta) abs(y[, 1] - exp(eta + y[, 2])))
    )
  )
}

poisson_half_deviance <- function(y, eta) {
  is_zero <- y[, 1] == 0
  miss <- pmin(eta + y[, 2], 300) - log(y[, 1] + is_zero)
  y[, 1] * (expm1(miss) - miss) + is_zero * exp(miss)
}

# The counts then follow the offset's logarithm far better than the offset.
warn_if_not_logged <- function(y, weights) {
  if (nrow(y) < 20 || min(y[, 2]) <= 0) {
    return()
  }
  null_loss <- function(offset) {
    loss <- poisson_family()$loss(cbind(y[, 1], offset), weights / sum(weights))
    loss$value(loss$guess)
  }
  logged <- null_loss(log(y[, 2]))
  if (null_loss(y[, 2]) > 1.3 * logged && logged < null_loss(0)) {
    warning("the offset looks like the exposure itself: give log(exposure)", call. = FALSE)
  }
}

# One exposure of 1, 1,000 or 100,000 for all rows asks for a rate, and passes.
check_new_offset <- function(model, newoffset, n) {
  has_offset <- isTRUE(model[["offset"]])
  need(
    !has_offset || !is.null(newoffset),
    "this model was fitted with an offset, so it needs newoffset"
  )
  offset <- check_offset(newoffset, n, "newoffset")
  if (!has_offset && any(offset != 0)) {
    warning("this model was fitted without an offset, but newoffset is added", call. = FALSE)
  }
  range <- c(model$offset.range, -Inf, Inf)[1:2]
  is_far <- pmax(range[1] - offset, offset - range[2]) > log(100)
  if (any(is_far) && any(abs(offset - log(10) * min(round(abs(offset[1]) / log(10)), 9)) > 1e-5)) {
    warning(
      "newoffset is ", signif(offset[is_far][1], 4), " in row ", which(is_far)[1], ", but the ",
      "offset ran from ", signif(range[1], 4), " to ", signif(range[2], 4),
      ". It must be the logarithm of the exposure, in the same unit",
      call. = FALSE
    )
  }
  offset
}
