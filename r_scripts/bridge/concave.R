# The calls into ncvreg. Python has centred and scaled the data. Each path is a matrix
# with a column for each lambda that converged, so a short path is seen to be short.

# The arguments and the result are like those of glmnet_path in solvers.R. ncvreg ends a
# logistic path once 99% of the deviance is explained. Often it goes round in a cycle at some
# lambda before that; more sweeps would not help there, so the path has ended too.
ncvreg_path <- function(x, free, intercept, y, lambda, penalty, gamma, alpha, eps, sweeps, family,
                        centred) {
  if (intercept) free <- free[, -1, drop = FALSE]
  factors <- rep(0:1, c(ncol(free), ncol(x)))
  x <- cbind(free, x)
  is_logistic <- family == "binomial"
  # ncvreg always centres, and has an intercept.
  if (!centred && is_logistic) {
    x <- rbind(x, -x) # mirrored rows of the other class have the same loss
    y <- c(y, 1 - y)
  } else if (!centred) {
    x <- with_mean_zero(x)
    y <- drop(with_mean_zero(cbind(y)))
  }
  # It fails if a path ends at its first lambda, so that one selects nothing. It warns of a
  # single lambda, which Python sends only to match a longer path.
  fit <- suppressWarnings(ncvreg::ncvreg(
    x, y,
    family = family, penalty = penalty, gamma = gamma, alpha = alpha, penalty.factor = factors,
    lambda = c(if (is_logistic) lambda[1] + 1, lambda), eps = eps, max.iter = sweeps,
    convex = FALSE, returnX = FALSE
  ))
  reached <- cumsum(fit$iter) < sweeps & seq_along(fit$iter) > is_logistic
  cycles <- is_logistic && tail(fit$iter, 1) >= 10000 # ncvreg's default for a whole path
  list(
    beta = unname(fit$beta[c(intercept, rep(TRUE, ncol(x))), reached, drop = FALSE]),
    ran_out = sum(fit$iter) >= sweeps && !cycles
  )
}

# Columns with one more row, a mean of zero, and the same mean products. A row of zeros is
# added, and a reflection swaps its direction with that of a constant column.
with_mean_zero <- function(x) {
  root <- sqrt(nrow(x) + 1)
  normal <- c(rep(-1 / root, nrow(x)), 1 - 1 / root)
  (rbind(x, 0) + outer(normal, colSums(x) / (root - 1))) * (root / sqrt(nrow(x)))
}

# Converge from `start`, staying in its local minimum.
ncvreg_finish <- function(x, y, start, lambda, penalty, gamma, alpha, eps, sweeps) {
  unname(ncvreg::ncvfit(
    x, y,
    init = start, penalty = penalty, gamma = gamma, alpha = alpha, lambda = lambda,
    eps = eps, max.iter = sweeps, warn = FALSE
  )$beta)
}

# GSACE: MCP on [x; I] and [y; d * b0], for each column b0 of `first`. The p rows of I
# would make each sweep slow, so their |b|^2 / 2 goes in as ncvfit's own ridge term,
# and their d * b0'b as one row that is too faint to add any curvature. `ridge` is one
# over the total weight of the rows.
gsace_path <- function(x, y, first, lambda, d, gamma, ridge, eps, sweeps, start) {
  beta <- first
  if (d == 1) {
    return(beta) # b0 is stationary already
  }
  n <- nrow(x)
  faint <- 2^-40
  size <- sqrt(1 + 1 / n) # undoes the extra row in ncvfit's divisor
  x <- rbind(x, 0) * size
  colnames(x) <- character(ncol(x)) # or ncvfit makes up names at each call
  y <- c(y, d / faint) * size
  eps <- eps * sqrt(sum(y[-(n + 1)]^2) / sum(y^2))
  b <- start
  for (k in seq_len(ncol(first))) {
    x[n + 1, ] <- faint * first[, k] * size * (n * ridge)
    fit <- ncvreg::ncvfit(
      x, y,
      init = b, r = drop(y - x %*% b), xtx = rep(1, ncol(x)), penalty = "MCP", gamma = gamma,
      lambda = lambda[k] + ridge, alpha = lambda[k] / (lambda[k] + ridge),
      eps = eps, max.iter = sweeps, warn = FALSE
    )
    if (fit$iter >= sweeps) {
      return(beta[, seq_len(k - 1), drop = FALSE])
    }
    b <- beta[, k] <- fit$beta
  }
  beta
}
