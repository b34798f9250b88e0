# As in glmnet: a value for each lambda.
deviance.sppcso <- function(object, ...) {
  chkDots(...)
  need(!is.null(object$nulldev), "this model does not hold its deviance: fit it again in R")
  (1 - object$dev.ratio) * object$nulldev
}

deviance.cv.sppcso <- function(object, ...) {
  deviance.sppcso(object$sppcso.fit, ...)[object$index[["min"]]]
}
