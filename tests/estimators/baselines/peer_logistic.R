# glmnet and ncvreg on the folder's binary data, for test_logistic_baselines.py.
setwd(commandArgs(trailingOnly = TRUE))
data <- as.matrix(read.csv("data.csv", header = FALSE))
x <- data[, -(1:3)]
y <- data[, 1]
folds <- data[, 2]
lambda <- scan("lambda.csv", quiet = TRUE)

write_result <- function(name, mean, se, chosen, coefficients) {
  writeLines(sprintf("%.17g", c(mean, se, chosen, coefficients)), paste0(name, ".txt"))
}

from_glmnet <- function(name, ...) {
  limits <- list(thresh = 1e-20, maxit = 1e8)
  if (packageVersion("glmnet") >= "5") limits <- list(control = limits)
  arguments <- list(x, y, family = "binomial", lambda = lambda, foldid = folds, ...)
  fit <- do.call(glmnet::cv.glmnet, c(arguments, limits))
  write_result(name, fit$cvm, fit$cvsd, fit$lambda.min, as.vector(coef(fit, s = "lambda.min")))
}

from_ncvreg <- function(name, ...) {
  fit <- ncvreg::cv.ncvreg(
    x, y, ...,
    family = "binomial", lambda = lambda, fold = folds, eps = 1e-10, max.iter = 1e6
  )
  write_result(name, fit$cve, fit$cvse, fit$lambda.min, coef(fit))
}

from_glmnet("Lasso")
from_glmnet("Enet", alpha = 0.4)
from_glmnet("Ridge", alpha = 0)
from_glmnet("Lasso, weights", weights = data[, 3])
from_glmnet("Enet, weights", weights = data[, 3], alpha = 0.4)
from_glmnet("Ridge, weights", weights = data[, 3], alpha = 0)
from_glmnet("Lasso, factors", penalty.factor = rep(c(0.5, 1.5), ncol(x) / 2))
from_ncvreg("MCP")
from_ncvreg("SCAD", penalty = "SCAD")
