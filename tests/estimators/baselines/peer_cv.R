# cv.glmnet and cv.ncvreg on the folder's data, for test_baselines.py.
setwd(commandArgs(trailingOnly = TRUE))
data <- as.matrix(read.csv("data.csv", header = FALSE))
x <- data[, -(1:4)]
y <- data[, 1]
lambda <- scan("lambda.csv", quiet = TRUE)

write_result <- function(name, mean, se, chosen, coefficients) {
  writeLines(sprintf("%.17g", c(mean, se, chosen, coefficients)), paste0(name, ".txt"))
}

from_glmnet <- function(name, folds = data[, 2], thresh = 1e-20, ...) {
  limits <- list(thresh = thresh, maxit = 1e8)
  if (packageVersion("glmnet") >= "5") limits <- list(control = limits)
  arguments <- c(list(x, y, lambda = lambda, foldid = folds, ...), limits)
  fit <- suppressWarnings(do.call(glmnet::cv.glmnet, arguments))
  best <- as.vector(coef(fit, s = "lambda.min"))
  write_result(name, fit$cvm, fit$cvsd, c(fit$lambda.min, fit$lambda.1se), best)
}

from_ncvreg <- function(name, ...) {
  fit <- ncvreg::cv.ncvreg(
    x, y, ...,
    lambda = lambda, fold = data[, 2], eps = 1e-10, max.iter = 1e7
  )
  write_result(name, fit$cve, fit$cvse, rep(fit$lambda.min, 2), coef(fit))
}

from_glmnet("Lasso")
from_glmnet("Enet", alpha = 0.4)
from_glmnet("Lasso, tiny folds", folds = data[, 3])
from_glmnet("Lasso, weights", weights = data[, 4])
from_glmnet("Enet, weights", weights = data[, 4], alpha = 0.4)
from_glmnet("Lasso, factors", penalty.factor = rep(c(0.5, 1.5), ncol(x) / 2))
from_glmnet("defaults", thresh = 1e-7)
from_ncvreg("MCP")
from_ncvreg("SCAD", penalty = "SCAD")
from_ncvreg("Mnet", alpha = 0.4, gamma = 5)
