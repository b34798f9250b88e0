# The calls into picasso and glmnet. Python has centred and scaled the data,
# and checks every answer, so a solver may stop early but must not standardize.

# A matrix with a column for each lambda that was solved; possibly none.
picasso_lasso <- function(x, y, lambda, precision, sweeps) {
  fit <- tryCatch(
    picasso::picasso(
      x, y,
      lambda = lambda, standardize = FALSE, intercept = FALSE,
      prec = precision, max.ite = sweeps
    ),
    error = function(condition) {
      if (!grepl("iteration_limit", conditionMessage(condition))) stop(condition)
    }
  )
  if (is.null(fit)) matrix(0, ncol(x), 0) else dense(fit$beta)
}

# as.matrix() takes as long as a small solve, so the two usual classes are read directly.
dense <- function(beta) {
  switch(class(beta)[1],
    dgeMatrix = matrix(beta@x, beta@Dim[1]),
    dgCMatrix = {
      rows <- beta@Dim[1]
      values <- matrix(0, rows, beta@Dim[2])
      ends <- beta@p
      column <- rep.int(seq_len(beta@Dim[2]), ends[-1] - ends[-length(ends)])
      values[beta@i + 1 + (column - 1) * rows] <- beta@x
      values
    },
    as.matrix(beta)
  )
}

# glmnet needs two columns, and drops one that is constant: a zero column and a zero
# row prevent both. Given lambdas are never cut short by glmnet.control's devmax or fdev.
glmnet_fit <- function(x, y, lambda, precision, sweeps, alpha = 1, factors = 1) {
  grow <- sqrt(1 + 1 / nrow(x)) # undoes the extra row in the divisor
  padded <- matrix(0, nrow(x) + 1, ncol(x) + 1)
  padded[seq_len(nrow(x)), seq_len(ncol(x))] <- x * grow
  fit <- run_glmnet(
    padded, lambda, c(rep_len(factors, ncol(x)), 1), precision, sweeps,
    y = c(y, 0) * grow, alpha = alpha, intercept = FALSE
  )
  as.matrix(fit$beta)[seq_len(ncol(x)), seq_len(fit$reached), drop = FALSE]
}

# `free` holds the unpenalized columns, after a column of ones if there is an intercept.
# `beta` has a row for each column of `free` and then of x. The padding is as above,
# but only a model without an intercept can have a constant column.
glmnet_logistic <- function(x, free, y, weights, lambda, precision, sweeps, alpha, factors,
                            intercept) {
  if (intercept) free <- free[, -1, drop = FALSE]
  padded <- cbind(free, x, 0)
  factors <- c(numeric(ncol(free)), rep_len(factors, ncol(x)), 1)
  # glmnet rounds a probability under `pmin` to 0, and then goes round in a cycle. So the
  # limit must lie far below the share of the rarer class, and that class must be the 1.
  share <- sum(weights * y) / sum(weights)
  flip <- if (share > 1 - 1e-4) -1 else 1
  if (flip < 0) y <- 1 - y
  if (min(share, 1 - share) < 1e-4) {
    before <- glmnet::glmnet.control()$pmin
    on.exit(glmnet::glmnet.control(pmin = before))
    glmnet::glmnet.control(pmin = 1e-9 * min(share, 1 - share))
  }
  if (!intercept) {
    padded <- rbind(padded, 0)
    y <- c(y, 0.5)
    lambda <- lambda * sum(weights) / (sum(weights) + 1)
    weights <- c(weights, 1)
  }
  fit <- run_glmnet(
    padded, lambda, factors, precision, sweeps,
    y = cbind(1 - y, y), family = "binomial", weights = weights, alpha = alpha,
    intercept = intercept
  )
  beta <- flip * rbind(if (intercept) fit$a0, as.matrix(fit$beta))
  list(beta = beta[-nrow(beta), seq_len(fit$reached), drop = FALSE], ran_out = fit$ran_out)
}

# glmnet's fit, with the number of lambdas that it `reached`, and whether its sweeps `ran_out`.
run_glmnet <- function(x, lambda, factors, precision, sweeps, ...) {
  limits <- list(thresh = precision, maxit = sweeps, dfmax = ncol(x), pmax = ncol(x))
  if ("control" %in% names(formals(glmnet::glmnet))) {
    limits <- list(control = c(limits, trace.it = 0, big = 9.9e35))
  }
  # glmnet rescales the factors to mean 1, which the lambdas undo.
  arguments <- list(
    x = quote(x), lambda = lambda * mean(factors), penalty.factor = factors,
    standardize = FALSE, ...
  )
  # It warns only of a short path. Then -jerr is the number of the lambda that failed,
  # plus a multiple of 10000 if the sweep limit was not the cause.
  fit <- suppressWarnings(do.call(glmnet::glmnet, c(arguments, limits)))
  fit$reached <- if (fit$jerr < 0) abs(fit$jerr) %% 10000 - 1 else length(fit$lambda)
  fit$ran_out <- fit$jerr < 0 && fit$jerr > -10000
  fit
}

# The solution at the last lambda that was reached. The solvers warn of their iteration
# limits; Python finishes those problems.
solve_lasso <- function(solver, x, y, lambda, precision, sweeps) {
  lasso <- switch(solver, picasso = picasso_lasso, glmnet = glmnet_fit)
  beta <- suppressWarnings(lasso(x, y, lambda, precision, sweeps))
  if (ncol(beta)) beta[, ncol(beta)] else numeric(ncol(x))
}

# Many problems in one trip. `packed` holds, for each in turn: the numbers of rows,
# columns and lambdas, the precision, the sweep limit, the lambdas, y and x. The reply
# joins their solutions.
solve_lassos <- function(solver, packed) {
  used <- 0
  take <- function(count) {
    used <<- used + count
    packed[(used - count + 1):used]
  }
  solutions <- list()
  while (used < length(packed)) {
    size <- take(5)
    lambda <- take(size[3])
    y <- take(size[1])
    x <- take(size[1] * size[2])
    dim(x) <- size[1:2]
    solutions[[length(solutions) + 1]] <- solve_lasso(solver, x, y, lambda, size[4], size[5])
  }
  unlist(solutions, use.names = FALSE)
}
