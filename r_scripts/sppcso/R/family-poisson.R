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
    strata = function(y) as.numeric(y[, 1] > 0),
    needed = function(classnames) c(`the group with counts above zero` = 1),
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
