# The background: a ridge coefficient for every column, beside its sparse one. It lies among the
# principal components, and has the penalty kappa |delta|^2 / 2h.

why_too_large <- function(data) {
  sizes <- c(length(data$shares), sum(data$usable))
  most <- if (data$family$is_quadratic) 2000 else 600
  if (min(sizes) > most) {
    sprintf(
      "it takes an SVD of each fold, which is practical up to %d rows or columns, and there are %s",
      most, paste(sizes, c("rows", "columns"), collapse = " and ")
    )
  }
}

refuse_if_too_large <- function(data) {
  reason <- why_too_large(data)
  need(is.null(reason), "these data are too large for a background: ", reason)
}

column_blocks <- function(data) {
  used <- which(data$usable)
  n <- length(data$shares)
  split(used, seq_along(used) %/% max(4 * n, 2e6 %/% n))
}

# The SVD of the weighted columns, without V. A Gram matrix would lose the small components.
with_components <- function(data) {
  parts <- list(u = matrix(0, length(data$shares), 0), d = numeric())
  for (at in column_blocks(data)) {
    so_far <- parts$u * rep(parts$d, each = nrow(parts$u))
    parts <- svd(cbind(so_far, sqrt(data$shares) * data$columns(at)), nv = 0)
  }
  is_real <- parts$d > 1e-10 * parts$d[1]
  c(data, list(basis = parts$u[, is_real, drop = FALSE], sizes = parts$d[is_real]))
}

# Each column is scaled by the length of what the background leaves of it. `alone` skips that, for
# a model that selects nothing. Its fit may have a `start`.
with_background <- function(plain, h, alone = FALSE, start = NULL) {
  if (h == 0 || length(plain$sizes) == 0) {
    return(plain)
  }
  data <- plain
  root <- sqrt(plain$shares)
  left <- 1 / sqrt(1 + h * plain$sizes^2)
  rotate <- function(x) left * crossprod(plain$basis, root * x)
  lengths <- plain$lengths
  for (at in if (!alone) column_blocks(plain)) {
    lengths[at] <- sqrt(colSums(rotate(plain$columns(at))^2))
  }
  scaled <- function(at) plain$columns(at) / rep(lengths[at], each = length(root))
  data[c("plain", "lengths", "longest")] <- list(plain, lengths, 1 / min(lengths))
  data$background <- function(fit) plain$products(root * drop(plain$basis %*% by_component(fit)))
  if (plain$family$is_quadratic) {
    # Least squares is then plain SPPCSO on what is left of x and y.
    data$whiten <- whiten <- function(x) x - plain$basis %*% ((1 / left - 1) * rotate(x)) / root
    data$columns <- function(at) whiten(scaled(at))
    data$correlate <- function(v) plain$correlate(root^2 * drop(whiten(v / root^2))) / lengths
    data$y <- whiten(plain$y)
    data$loss <- plain$family$loss(data$y, plain$shares)
    by_component <- function(fit) h * left * rotate(plain$y - scaled(fit$at) %*% fit$b)
    return(data)
  }
  # Else the components are further free columns, each with a ridge.
  own <- length(plain$ridge) + seq_along(left)
  data$free <- cbind(plain$free, plain$basis * rep(plain$sizes, each = length(root)) / root)
  data$ridge <- c(plain$ridge, rep(plain$loss$kappa / h, length(own)))
  data[c("columns", "rotate")] <- list(scaled, rotate)
  data$correlate <- function(v) plain$correlate(v) / lengths
  if (is.null(start)) start <- c(plain$null$own, 0 * left)
  data$null$own <- fit_unpenalized(data$loss, data$free, b = start, ridge = data$ridge)
  data$null$eta <- drop(data$free %*% data$null$own)
  by_component <- function(fit) fit$own[own] / plain$sizes
  data
}

# The best h for the background alone, and a third of it. h goes up by decades, until the error has
# risen by a standard error, or until hardly any deviance is left.
background_candidates <- function(given, data, folds) {
  starts <- vector("list", length(folds$tests))
  error <- given$family$measures[[1]]
  loss <- h <- NULL
  for (decade in seq(-1 - nchar(sum(data$usable)), 9)) {
    for (value in 10^(decade + 0:3 / 4)) {
      errors <- numeric(length(folds$id))
      for (k in seq_along(starts)) {
        alone <- with_background(folds$data(k), value, TRUE, starts[[k]])
        starts[k] <- list(alone$null$own)
        test <- folds$tests[[k]]
        errors[test] <- held_out(given, test, alone, list(alone$null), error)$loss
      }
      loss <- cbind(loss, errors)
      h <- c(h, value)
    }
    means <- colSums(given$weights * loss) / sum(given$weights)
    best <- lowest(means)
    se <- standard_errors(loss[, best, drop = FALSE], folds$id, given$weights)
    is_spent <- !given$family$is_quadratic && means[best] < 0.01 * means[1]
    if (is_spent || means[length(h)] > means[best] + se) break
  }
  h[which(means <= 1.001 * means[best])[1]] / c(1, 3)
}

# Of searches with different backgrounds, the one without any stands unless it is beaten by half the
# standard error of the difference.
choose_background <- function(runs, foldid, weights, sign) {
  errors <- sign * vapply(runs, function(run) run$search$cvm[run$best], 0)
  best <- which.min(errors)
  sparse <- c(which(vapply(runs, function(run) run$search$background[1], 0) == 0), best)[1]
  losses <- lapply(runs, function(run) run$loss[, run$best, drop = FALSE])
  margin <- standard_errors(losses[[sparse]] - losses[[best]], foldid, weights, TRUE) / 2
  runs[[if (errors[sparse] - errors[best] > margin + 1e-9 * abs(errors[best])) best else sparse]]
}
