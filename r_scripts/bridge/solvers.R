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

glmnet_lasso <- function(x, y, lambda, precision, sweeps) {
  glmnet_path(
    x, x[, 0, drop = FALSE], FALSE, rep(1, nrow(x)), rep(1, ncol(x)), lambda, precision, sweeps,
    1, "gaussian", list(y = y)
  )$beta
}

# `free` holds the unpenalized columns, after a column of ones if there is an intercept, and
# `response` holds the family's own arguments. The result's `beta` has a row for each column of
# `free` and then of x, and a column for each lambda that was reached before the path ended or
# the sweeps `ran_out`. Given lambdas are never cut short by glmnet.control's devmax or fdev.
glmnet_path <- function(x, free, intercept, weights, factors, lambda, precision, sweeps, alpha,
                        family, response) {
  if (intercept) free <- free[, -1, drop = FALSE]
  factors <- c(numeric(ncol(free)), factors, 1)
  x <- cbind(free, x, 0) # glmnet needs two columns
  if (!intercept) {
    # It also drops a constant column. A row of zeros prevents that, and changes no fit.
    # Least squares has its ridge term scaled by y, so there the other rows make up for it.
    grow <- sqrt(1 + 1 / sum(weights))
    if (family == "gaussian") {
      x <- x * grow
      response$y <- c(response$y * grow, 0)
    } else {
      response <- lapply(response, function(values) drop(rbind(cbind(values), 0.5)))
      lambda <- lambda / grow^2
    }
    x <- rbind(x, 0)
    weights <- c(weights, 1)
  }
  sign <- 1
  shares <- if (family == "binomial") colSums(weights * response$y) / sum(weights) else 1
  if (min(shares) < 1e-4) {
    # glmnet rounds a probability under `pmin` to 0, and then goes round in a cycle. So the
    # limit must lie far below the share of the rarer class, and that class must be the case.
    before <- glmnet::glmnet.control()$pmin
    on.exit(glmnet::glmnet.control(pmin = before))
    glmnet::glmnet.control(pmin = 1e-9 * min(shares))
    response$y <- response$y[, order(-shares)]
    sign <- sign(shares[1] - shares[2])
  }
  run <- if (family == "cox") run_cox else run_glmnet
  fit <- run(x, precision, sweeps, c(response, list(
    family = family, weights = weights, alpha = alpha, intercept = intercept,
    # glmnet rescales the factors to mean 1, which the lambdas undo.
    penalty.factor = factors, lambda = lambda * mean(factors)
  )))
  # -jerr is the number of the lambda that failed, plus a multiple of 10000 if the sweep limit
  # was not the cause.
  reached <- if (fit$jerr < 0) abs(fit$jerr) %% 10000 - 1 else length(fit$lambda)
  a0 <- if (family == "cox") 0 * fit$lambda else fit$a0
  beta <- sign * rbind(if (intercept) a0, dense(fit$beta))
  list(
    beta = beta[-nrow(beta), seq_len(reached), drop = FALSE],
    ran_out = ran_out(fit) && is.null(fit$has_ended)
  )
}

ran_out <- function(fit) fit$jerr < 0 && fit$jerr > -10000

run_cox <- function(x, precision, sweeps, arguments) {
  events <- sum(arguments$y[, 2])
  if ("cox.ties" %in% names(formals(glmnet::glmnet))) {
    arguments$cox.ties <- "efron"
  } else {
    copies <- efron_copies(arguments$y, arguments$weights)
    x <- x[copies$rows, , drop = FALSE]
    arguments[c("y", "weights")] <- copies[c("y", "weights")]
  }
  colnames(arguments$y) <- c("time", "status")
  # Once a model all but orders the events, glmnet may never converge. The path has then ended.
  fit <- run_glmnet(x, precision, min(sweeps, 1e5), arguments)
  if (sweeps > 1e5 && ran_out(fit)) {
    if (max(fit$dev.ratio) < 0.5 && max(fit$df) < events / 2) {
      return(run_glmnet(x, precision, sweeps, arguments))
    }
    fit$has_ended <- TRUE
  }
  fit
}

# glmnet 4 knows only Breslow's rule for ties. That becomes Efron's if each of d tied events is
# split into d copies, which share its weight and die in turn. Fewer copies come close enough,
# where each turn then holds under a fiftieth of the risk set. The times are whole numbers.
efron_copies <- function(y, weights) {
  tied <- stats::ave(y[, 2], y[, 1], FUN = sum)
  count <- pmax(pmin(tied, ceiling(50 * tied / rank(-y[, 1], ties.method = "max"))), 1)
  # It also fails if the first event is among the last two rows, so those are split too.
  at_risk <- y[, 1] >= min(y[y[, 2] == 1, 1])
  if (sum(count[at_risk]) < 3) count[at_risk] <- 3
  rows <- rep(seq_along(count), count)
  turn <- (sequence(count) - 1) / count[rows] * (tied[rows] > 1)
  list(rows = rows, weights = (weights / count)[rows], y = cbind(y[rows, 1] + turn, y[rows, 2]))
}

run_glmnet <- function(x, precision, sweeps, arguments) {
  limits <- list(thresh = precision, maxit = sweeps, dfmax = ncol(x), pmax = ncol(x))
  if ("control" %in% names(formals(glmnet::glmnet))) {
    limits <- list(control = c(limits, trace.it = 0, big = 9.9e35))
  }
  # It warns only of a short path.
  suppressWarnings(do.call(glmnet::glmnet, c(x = quote(x), standardize = FALSE, arguments, limits)))
}

# The solution at the last lambda that was reached. The solvers warn of their iteration
# limits; Python finishes those problems.
solve_lasso <- function(solver, x, y, lambda, precision, sweeps) {
  lasso <- switch(solver, picasso = picasso_lasso, glmnet = glmnet_lasso)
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
