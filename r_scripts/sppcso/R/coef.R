coef.sppcso <- function(object, s = NULL, ...) {
  coefficients_of(model_at(object, s, ...))
}

# The default is the minimum, as in the paper and in Python. glmnet's is 1se.
coef.cv.sppcso <- function(object, s = "lambda.min", ...) {
  coef.sppcso(tuned_fit(object), if (!missing(s) || is.null(list(...)[["lambda"]])) s, ...)
}

tuned_fit <- function(cv) {
  utils::modifyList(cv$sppcso.fit, cv[c("lambda.min", "lambda.1se")])
}

coefficients_of <- function(model) {
  has_intercept <- family_of(model)$has_intercept
  model$all[c(if (has_intercept) 1, 1 + seq_len(nrow(model$beta))), , drop = FALSE]
}

# A model of release 0.1.0 names no family.
family_of <- function(model) find_family(c(model$family, "gaussian")[1])

# The model with a column of `all` for each s: the intercept, the columns of x, and then the
# levels of text covariates. The path jumps where the first Lasso's support changes, so any other
# lambda, or any other setting, is fitted anew and never interpolated.
model_at <- function(object, s, ..., lambda = NULL, gamma = NULL, theta = NULL, cutoff = NULL,
                     concave = NULL, relax = NULL, exact = TRUE) {
  need(object$format %in% 1:4, "this model needs a newer sppcso.R")
  if (...length() > 0) {
    warning("these arguments are not used: ", toString(sQuote(names(list(...)))), call. = FALSE)
  }
  need(is.null(s) || is.null(lambda), "give s or lambda, which mean the same, but not both")
  need(is.null(gamma) || is.null(relax), "give relax or gamma, which is 1 - relax, but not both")
  need(is.null(gamma) || is.numeric(gamma), "gamma must be a number: 1 - relax")
  s <- c(s, lambda)
  if (is.character(s)) s <- c(object[[match.arg(s, c("lambda.min", "lambda.1se"))]], NA)[1]
  need(is.null(s) || is.numeric(s) && all(s >= 0), "s must be values of lambda")
  changes <- list(theta = theta, cutoff = cutoff, concave = concave, relax = c(relax, 1 - gamma))
  changes <- changes[lengths(changes) > 0]
  wanted <- if (is.null(s)) object$lambda else s
  place <- function(value) which(abs(object$lambda - value) <= 1e-12 * value)[1]
  if (length(changes) > 0 || anyNA(vapply(wanted, place, 0L))) {
    object <- refit(object, wanted, changes)
  }
  at <- vapply(wanted, place, 0L)
  effects <- do.call(rbind, lapply(unname(object$level.effects), as.matrix))
  object$all <- rbind(`(Intercept)` = object$a0, object$beta, effects)[, at, drop = FALSE]
  object$at <- at
  if (!is.null(s)) colnames(object$all) <- paste0("s", seq_along(s))
  object
}

refit <- function(object, lambda, changes = list()) {
  need(
    !is.null(object$data), "this model was not fitted at s = ", toString(lambda, width = 40),
    " with these settings, and does not hold its data: fit it again"
  )
  arguments <- if (is.null(object$data$arguments)) object$data else object$data$arguments
  arguments <- c(arguments, list(lambda = lambda), object[c("theta", "cutoff", "intercept")])
  arguments[names(changes)] <- changes
  do.call(sppcso, arguments)
}
