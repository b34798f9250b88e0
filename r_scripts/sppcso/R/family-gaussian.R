gaussian_family <- function() {
  squared <- row_measure("Mean squared error", function(y, eta) (y[, 1] - eta)^2)
  list(
    is_quadratic = TRUE, format = 1L, mean = identity,
    read = function(y, counted) {
      need(
        !is.factor(y) && !is.character(y),
        "y must be numeric; for two classes, use family = \"binomial\""
      )
      list(y = cbind(one_column(y, "y")))
    },
    loss = function(y, shares) {
      y <- y[, 1]
      row_loss(shares, function(eta) (y - eta)^2 / 2, function(eta) y - eta, function(eta) 1,
        kappa = 1
      )
    },
    measures = list(
      mse = squared, deviance = squared,
      mae = row_measure("Mean absolute error", function(y, eta) abs(y[, 1] - eta))
    )
  )
}
