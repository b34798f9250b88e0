# A family is a list that knows one kind of response:
#
#   read(y, counted)   checks the user's y, and gives it as a matrix, with any `classnames`
#   loss(y, shares)    the mean loss of some rows, as functions of the linear predictor `eta`:
#                      its `value`, its downhill `slope` and its `hessian` on some columns; also
#                      `kappa`, which multiplies the second penalty, and a first `guess` of eta
#   balance(y)         the 0s and 1s on which to balance folds, with names for the `needed` ones
#   finite(y, level)   for each level of a factor, whether these rows give it a finite effect
#   measures           held-out scores, the default first; each gives a value for every test row
#   mean(eta)          the prediction of type "response"

find_family <- function(family) {
  known <- list(
    gaussian = gaussian_family, binomial = binomial_family, poisson = poisson_family,
    cox = cox_family
  )
  if (is.function(family)) family <- family()
  if (inherits(family, "family")) {
    links <- c(gaussian = "identity", binomial = "logit", poisson = "log")
    need(
      links[family$family] == family$link,
      "the family ", family$family, " with the link ", family$link, " cannot be fitted"
    )
    family <- family$family
  }
  need(family %in% names(known), "family must be one of ", toString(dQuote(names(known), FALSE)))
  usual <- list(
    name = family, is_quadratic = FALSE, has_intercept = TRUE, has_offset = FALSE, format = 3L,
    balance = function(y) NULL, needed = function(classnames) NULL, mean = exp,
    finite = function(y, level) TRUE
  )
  utils::modifyList(usual, known[[family]]())
}

# A loss that is a sum over rows, from half of each row's deviance, its residual and its variance.
row_loss <- function(shares, half_deviance, residual, variance, ...) {
  list(
    value = function(eta) sum(shares * half_deviance(eta)),
    slope = function(eta) shares * residual(eta),
    hessian = function(eta, x) crossprod(sqrt(shares * pmax.int(variance(eta), 1e-12)) * x),
    ...
  )
}

# `score(y, eta, weights, test)` has a column of `eta` for each fit, and all rows of the data.
new_measure <- function(label, score, sign = 1) list(label = label, score = score, sign = sign)

row_measure <- function(label, of_rows) {
  new_measure(label, function(y, eta, weights, test) {
    of_rows(y[test, , drop = FALSE], eta[test, , drop = FALSE])
  })
}

# The weighted share of pairs that `eta` puts in order. `follows(y, i)` marks the rows that
# should get a lower eta than row i.
order_measure <- function(label, follows) {
  new_measure(label, sign = -1, function(y, eta, weights, test) {
    y <- y[test, , drop = FALSE]
    eta <- eta[test, , drop = FALSE]
    right <- pairs <- 0
    for (i in seq_len(nrow(y))) {
      w <- weights[test][i] * weights[test] * follows(y, i)
      right <- right + colSums(w * (1 + sign(rep(eta[i, ], each = nrow(y)) - eta)) / 2)
      pairs <- pairs + sum(w)
    }
    need(pairs > 0, "a fold has no pair of rows for the measure ", label, "; use fewer folds")
    matrix(right / pairs, nrow(y), ncol(eta), byrow = TRUE)
  })
}

has_any <- function(marks, level) tabulate(level[marks], nlevels(level)) > 0

one_column <- function(y, name) {
  need(NCOL(y) == 1, name, " needs one value for each row of x")
  y <- as.vector(as_numbers(y, name))
  refuse_rows(!is.finite(y), name, " has missing or infinite values, first")
  y
}
