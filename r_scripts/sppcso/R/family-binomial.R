# y is 1 for a case and 0 for a control.
binomial_family <- function() {
  list(
    format = 2L, mean = stats::plogis, read = read_classes,
    balance = function(y) y[, 1],
    needed = function(classnames) stats::setNames(0:1, paste("the class", classnames)),
    finite = function(y, level) has_any(y[, 1] == 0, level) & has_any(y[, 1] == 1, level),
    loss = function(y, shares) {
      signs <- 2 * y[, 1] - 1
      share <- sum(shares * y[, 1])
      row_loss(
        shares, function(eta) -stats::plogis(signs * eta, log.p = TRUE),
        function(eta) signs * stats::plogis(-signs * eta), stats::dlogis,
        kappa = share * (1 - share), guess = 0
      )
    },
    measures = list(
      # The probabilities are clipped as in cv.glmnet.
      deviance = row_measure("Binomial deviance", function(y, eta) {
        -2 * log(pmin(pmax(stats::plogis((2 * y[, 1] - 1) * eta), 1e-5), 1 - 1e-5))
      }),
      class = row_measure("Misclassification error", function(y, eta) 1 * ((eta > 0) != y[, 1])),
      auc = order_measure("AUC", function(y, i) y[, 1] < y[i, 1])
    )
  )
}

read_classes <- function(y, counted) {
  need(is.atomic(y) && NCOL(y) == 1, "y must be a vector of labels")
  refuse_rows(is.na(as.vector(y)), "y has missing values, first")
  classes <- sorted_values(y[counted])
  need(
    length(classes) == 2, "y needs two classes, but its rows of positive weight have ",
    length(classes), ": ", toString(classes, width = 100)
  )
  if (is.character(y) && is.unsorted(classes)) {
    warning(
      "the case is \"", classes[2], "\", the second in the C locale's order, but factor(y) and ",
      "glmnet would take \"", classes[1], "\". Give y as a factor to choose",
      call. = FALSE
    )
  }
  list(y = cbind(as.numeric(as.vector(y) == classes[2])), classnames = classes)
}
