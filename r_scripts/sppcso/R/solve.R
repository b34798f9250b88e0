# Certified Lasso solves, for any family.

# Minimize the loss + b'Qb / 2 + sum(penalty |b|), from the fit `near`. Q is `quadratic$square`
# on the columns `quadratic$at`, and the penalty is lambda times the factors, less `discount`.
#
# Each turn checks the optimality conditions of all columns. It then solves the loss's quadratic
# model on those that are in the fit or close to entering, and halves that step until it descends.
solve_lasso <- function(data, lambda, near, quadratic = NULL, discount = 0) {
  full <- lambda * data$factors
  penalty <- if (identical(discount, 0)) full else pmax(full - discount, 0)
  b <- numeric(length(full))
  b[near$at] <- near$b
  own <- near$own
  eta <- near$eta
  for (turn in 0:200) {
    residual <- data$loss$slope(eta)
    gradient <- data$correlate(residual)
    if (!is.null(quadratic)) {
      gradient[quadratic$at] <- gradient[quadratic$at] - quadratic$square %*% b[quadratic$at]
    }
    own_gradient <- drop(residual %*% data$free) - data$ridge * own
    active <- b != 0
    excess <- abs(gradient - penalty * sign(b)) - penalty * !active
    rounding <- rounding_error(data, b[active])
    violation <- max((excess - rounding) / full, (abs(own_gradient) - rounding) / lambda, 0)
    if (violation <= 1e-10 || turn == 200) break

    working <- working_set(active, excess / full)
    x <- cbind(data$free, data$columns(working))
    square <- square_on(quadratic, c(0 * own, working))
    diag(square)[seq_along(own)] <- data$ridge
    start <- c(own, b[working])
    weights <- c(0 * own, penalty[working])
    gram <- data$loss$hessian(eta, x) + square
    slopes <- c(own_gradient, gradient[working])
    end <- if (any(data$ridge > 0)) {
      with_free_eliminated(seq_along(own), gram, slopes, weights, start, data$always_picasso)
    } else {
      small_lasso(gram, slopes + drop(gram %*% start), weights, start, data$always_picasso)
    }
    if (!data$family$is_quadratic) {
      end <- descend(start, end, data$size, function(v) {
        data$loss$value(drop(x %*% v)) + sum(v * (square %*% v)) / 2 + sum(weights * abs(v))
      })
    }
    own <- end[seq_along(own)]
    b[working] <- end[length(own) + seq_along(working)]
    eta <- drop(x %*% end)
  }
  list(at = which(active), b = b[active], own = own, eta = eta, violation = violation)
}

working_set <- function(active, excess) {
  close <- which(!active & excess > -0.05)
  most <- max(50, sum(active))
  if (length(close) > most) close <- close[order(-excess[close])[seq_len(most)]]
  c(which(active), close)
}

square_on <- function(quadratic, columns) {
  square <- matrix(0, length(columns), length(columns))
  at <- match(columns, quadratic$at, 0)
  square[at > 0, at > 0] <- quadratic$square[at, at] + 0
  square
}

descend <- function(start, end, size, objective) {
  limit <- objective(start) + 1e-14 * size
  for (halving in 1:60) {
    if (objective(end) <= limit) break
    end <- (start + end) / 2
  }
  end
}

# What rounding alone can add to the gradient of a standardized column.
rounding_error <- function(data, b) {
  2^-49 * (data$size + max(data$loss$kappa, 1) * sum(abs(b))) * data$longest^2
}

# The Lasso from `start`, where the gradient is `slopes`. A background's many `free` columns are
# solved for once, and not at every step of the polish.
with_free_eliminated <- function(free, gram, slopes, penalty, start, always_picasso) {
  root <- damped_root(gram[free, free, drop = FALSE], 2^-49)
  beside <- backsolve(root, cbind(slopes[free], gram[free, -free, drop = FALSE]), transpose = TRUE)
  own <- beside[, 1]
  beside <- beside[, -1, drop = FALSE]
  reduced <- gram[-free, -free, drop = FALSE] - crossprod(beside)
  linear <- slopes[-free] - drop(own %*% beside) + drop(reduced %*% start[-free])
  b <- small_lasso(reduced, linear, penalty[-free], start[-free], always_picasso)
  c(start[free] + backsolve(root, own - beside %*% (b - start[-free])), b)
}

# Minimize b'Gb / 2 - linear'b + sum(penalty |b|). picasso finds the signs. In a fold, where
# only a few differ from those of the fit before, moving those across is quicker.
small_lasso <- function(gram, linear, penalty, b, always_picasso) {
  if (always_picasso && any(b == 0 & abs(linear - gram %*% b) > penalty)) {
    b <- picasso_lasso(gram, linear, penalty, b)
  }
  polish(gram, linear, penalty, b)
}

# picasso gets (X*, y*) rotated into the rows of a Cholesky factor. It has one lambda for all
# columns, so each is divided by its own penalty, and it divides the loss by its rows.
picasso_lasso <- function(gram, linear, penalty, b) {
  if (length(b) < 2 || !any(penalty > 0)) {
    return(b)
  }
  root <- damped_root(gram, 1e-8)
  y <- backsolve(root, linear, transpose = TRUE)
  size <- max(abs(y))
  scales <- pmax(penalty / max(penalty), 1e-6)
  lambda <- max(penalty) / size / length(y)
  # A few values leading down are quicker than one; with five, picasso may end the path early.
  # An unfinished solve, which it may report either way, is finished by the polish.
  fit <- tryCatch(
    suppressWarnings(picasso::picasso(
      sweep(root, 2, scales, "/"), y / size,
      lambda = lambda * c(8, 4, 2, 1), family = "gaussian", method = "l1",
      standardize = FALSE, intercept = FALSE, prec = 1e-9, max.ite = 1e4
    )),
    error = function(condition) NULL
  )
  if (NCOL(fit$beta) < 4) b else size * as.numeric(fit$beta[, 4]) / scales
}

# Given its signs, the solution solves a linear system. Go there, and on arrival add the columns
# that miss their condition most. Of many near copies, most would only have to leave again.
polish <- function(gram, linear, penalty, b) {
  signs <- sign(b) * (penalty > 0)
  active <- b != 0 | penalty == 0
  has_arrived <- FALSE
  for (attempt in seq_len(20 * length(b) + 20)) {
    gradient <- linear - drop(gram %*% b)
    if (has_arrived || !any(active)) {
      excess <- (abs(gradient) - penalty * (1 + 1e-11)) * !active
      entering <- which(excess > 0)
      if (length(entering) == 0) break
      most <- max(8, sum(active) %/% 3)
      if (length(entering) > most) entering <- order(-excess)[seq_len(most)]
      signs[entering] <- sign(gradient[entering])
      active[entering] <- TRUE
    }
    at <- which(active)
    moved <- retreat(gram[at, at, drop = FALSE], (gradient - penalty * signs)[at], b[at], signs[at])
    b[at] <- moved$b
    active[at] <- moved$stays
    has_arrived <- all(moved$stays)
  }
  b
}

# Step towards the solution, and drop each column that reaches zero on the way. The inverse is
# corrected for that, and not made anew, so the next turn checks a step that dropped any.
retreat <- function(gram, side, b, signs) {
  root <- damped_root(gram, 2^-49 * length(side))
  step <- backsolve(root, backsolve(root, side, transpose = TRUE))
  stays <- rep(TRUE, length(b))
  inverse <- NULL
  repeat {
    room <- -b / step
    room[step * signs >= 0 | !stays] <- Inf
    first <- which.min(room)
    b <- b + min(room, 1) * step
    if (room[first] > 1) break
    b[first] <- 0
    stays[first] <- FALSE
    if (is.null(inverse)) inverse <- chol2inv(root)
    column <- inverse[, first] / inverse[first, first]
    if (!isTRUE(inverse[first, first] * gram[first, first] > 0.5)) break # lost in rounding
    step <- (1 - room[first]) * (step - column * step[first]) * stays
    inverse <- inverse - tcrossprod(column, inverse[, first])
  }
  list(b = b, stays = stays)
}

solve_damped <- function(gram, side) {
  root <- damped_root(gram, 2^-49 * length(side))
  backsolve(root, backsolve(root, side, transpose = TRUE))
}

# Damping at the level of rounding lets dependent columns through chol.
damped_root <- function(gram, damping) {
  diagonal <- seq.int(1, length(gram), nrow(gram) + 1)
  gram[diagonal] <- gram[diagonal] + damping * max(gram[diagonal], 1e-300)
  tryCatch(chol.default(gram), error = function(condition) {
    if (damping > 1) stop(condition)
    damped_root(gram, 100 * damping)
  })
}

# Newton's method for columns without an L1 term, which are added to `offset`.
fit_unpenalized <- function(loss, x, offset = 0, b = numeric(ncol(x)), ridge = 0 * b) {
  size <- max(loss$kappa, 1)
  tolerance <- size * if (any(ridge > 0)) 1e-13 else 1e-14
  for (turn in 1:60) {
    eta <- offset + drop(x %*% b)
    gradient <- drop(loss$slope(eta) %*% x) - ridge * b
    if (all(abs(gradient) < tolerance)) break
    end <- b + solve_damped(loss$hessian(eta, x) + diag(ridge, length(b)), gradient)
    objective <- function(v) loss$value(offset + drop(x %*% v)) + sum(ridge * v^2) / 2
    b <- descend(b, end, size, objective)
  }
  b
}

warn_if_inexact <- function(violation) {
  if (max(violation) > 1e-8) {
    warning(
      "a solution misses its optimality conditions by ",
      signif(max(violation), 2), " of lambda",
      call. = FALSE
    )
  }
}
