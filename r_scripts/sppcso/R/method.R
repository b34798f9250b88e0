# The method of Hu and Yang, and its two further stages. Step 1 is in standardize.R.
#
# A fit has the coefficients `b` of the standardized columns `at`, and `own`, those of the
# intercept and the covariates.

# Steps 2 to 4 at one lambda. The first Lasso serves every theta and cutoff in `settings`.
# `near` holds the fits at the lambda before, from which these start.
paper_fits <- function(data, lambda, settings, near) {
  lasso <- solve_lasso(data, lambda, near$lasso)
  pca <- principal_components(data, lasso$at)
  seconds <- Map(function(setting, start) {
    fit <- solve_lasso(data, lambda, start, second_penalty(data, pca, setting))
    resting_on(fit, lasso)
  }, settings, near$seconds)
  list(lasso = lasso, pca = pca, seconds = seconds)
}

# Step 3 decomposes X_S'X_S / n = U diag(d) U'. A column counts once for each of its copies.
principal_components <- function(data, support) {
  if (length(support) == 0) {
    return(list(at = support, d = numeric(), u = matrix(0, 0, 0)))
  }
  root <- sqrt(data$copies[support])
  x <- data$columns(support)
  x <- if (is.null(data$rotate)) sqrt(data$shares) * x else data$rotate(x)
  parts <- eigen(crossprod(x) * tcrossprod(root), symmetric = TRUE)
  list(at = support, d = pmax(parts$values, 0), u = parts$vectors / root)
}

# What the penalty adds to each eigenvalue: the cutoff times the paper's K.
lift <- function(data, d, setting) {
  cutoff <- if (identical(setting$cutoff, "gram")) 1 / data$total_weight else setting$cutoff
  theta <- setting$theta
  e <- d / cutoff
  k <- 1 / theta - e
  k[e >= 1] <- (e * (1 - theta) / (e - 1 + theta))[e >= 1]
  cutoff * k
}

# Step 4 is the Lasso on X* = [X; Z], with Z_S = sqrt(n c K) U'. This is Z'Z / n.
second_penalty <- function(data, pca, setting) {
  z <- sqrt(data$loss$kappa * lift(data, pca$d, setting)) * t(pca$u)
  list(at = pca$at, square = crossprod(z))
}

# Three passes. Each takes Z, and the slope of MCP for its L1 weights, from the fit before.
concave_fit <- function(data, lambda, setting, concave, fit) {
  for (pass in seq_len(3 * (concave > 0))) {
    discount <- numeric(length(data$factors))
    discount[fit$at] <- data$loss$kappa * concave * abs(fit$b) / data$copies[fit$at]
    penalty <- second_penalty(data, principal_components(data, fit$at), setting)
    before <- fit
    fit <- resting_on(solve_lasso(data, lambda, before, penalty, discount), before)
    if (identical(fit$b, before$b)) break
  }
  fit
}

# The selected columns are refitted with a Z of their own and no L1 term: (X'X + Z'Z) r = X'y.
# The result has a mix of the fit and the refit for each of `relax`.
relaxed_fits <- function(data, lambda, setting, relax, fit) {
  if (all(relax == 0) || length(fit$at) == 0) {
    return(rep(list(fit), length(relax)))
  }
  pca <- principal_components(data, fit$at)
  x <- data$columns(fit$at)
  inverse <- pca$u * data$copies[fit$at]
  along <- crossprod(x %*% inverse, data$shares * data$y)
  refit <- drop(inverse %*% (along / (pca$d + lift(data, pca$d, setting))))
  gradient <- crossprod(x, data$shares * (data$y - x %*% refit)) -
    second_penalty(data, pca, setting)$square %*% refit
  miss <- max(abs(gradient)) - length(refit) * rounding_error(data, refit)
  lapply(relax, function(share) {
    fit$b <- (1 - share) * fit$b + share * refit
    resting_on(fit, list(violation = miss / lambda))
  })
}

# A fit's certificate covers the fits that it was built on.
resting_on <- function(fit, first) {
  fit$violation <- max(fit$violation, first$violation)
  fit
}

# Every model at each lambda. They vary by setting, then by concave, and fastest by relax.
fit_path <- function(data, lambda, settings, concave, relax, near = NULL) {
  if (is.null(near)) near <- list(lasso = data$null, seconds = list(data$null))
  steps <- vector("list", length(lambda))
  for (i in seq_along(lambda)) {
    near <- paper_fits(data, lambda[i], settings, near)
    models <- list()
    for (k in seq_along(settings)) {
      for (value in concave) {
        fit <- concave_fit(data, lambda[i], settings[[k]], value, near$seconds[[k]])
        fit$eta <- NULL
        models <- c(models, relaxed_fits(data, lambda[i], settings[[k]], relax, fit))
      }
    }
    steps[[i]] <- list(support = near$lasso$at, d = near$pca$d, models = models)
  }
  list(steps = steps, near = near)
}
