# Step 1, and the way back from it.

# The problem on some rows. Each column is replaced by its weighted residual on the intercept and
# the covariates, and scaled to x'x / n = 1. A sparse x is standardized only as it is read.
standardize <- function(given, rows = TRUE, always_picasso = TRUE) {
  rows <- rows & given$weights > 0
  shares <- given$weights[rows] / sum(given$weights[rows])
  fixed <- fixed_basis(given, rows, shares)
  x <- given$x[rows, , drop = FALSE]
  read <- if (is.matrix(x)) dense_columns else sparse_columns
  data <- c(read(x, shares, fixed$q, given$intercept, given$penalized), list(
    shares = shares, fixed = fixed, family = given$family, factors = given$factors,
    total_weight = sum(given$weights[rows]), always_picasso = always_picasso,
    free = fixed$q[, seq_len(ncol(fixed$q)) > fixed$absorbed, drop = FALSE]
  ))
  # What a background changes.
  data[c("lengths", "longest", "ridge")] <- list(rep(1, ncol(x)), 1, numeric(ncol(data$free)))
  data <- merge_duplicates(data)
  add_null_fit(data, given$y[rows, , drop = FALSE])
}

rms <- function(x, shares = 1 / NROW(x)) {
  apply(sqrt(shares) * cbind(x), 2, function(v) norm(cbind(v), "F"))
}

# Row totals of 10,000 proportions of counts, summed one by one, vary by up to 700 times the
# precision of a double, and count as constant. Time stamps in milliseconds, 1.7e12 +- 1, vary by
# 2,600 times, and do not.
constant_below <- function(size) 1024 * .Machine$double.eps * size

# `q` is an orthonormal basis of the intercept and the covariates, and `inverse` turns its
# coefficients into those of the columns of `given$fixed`. A text covariate brings the levels in
# these rows except the first, its reference. Without an intercept, the first one brings them all.
# In Cox's model the intercept and any strata are `absorbed` by the baselines: they come first in
# q, and have no coefficients.
fixed_basis <- function(given, rows, shares) {
  x <- given$fixed[rows, , drop = FALSE]
  used <- if (given$intercept) 1L else integer()
  has_baseline <- given$intercept
  if (!is.null(given$strata)) {
    strata <- outer(given$y[rows, 4], unique(given$y[rows, 4])[-1], "==")
    used <- c(used, ncol(x) + seq_len(ncol(strata)))
    x <- cbind(x, strata)
  }
  absorbed <- if (given$family$has_intercept) 0 else length(used)
  for (name in names(given$covariates)) {
    columns <- given$covariates[[name]]
    if (name %in% names(given$levels)) {
      columns <- columns[colSums(x[, columns, drop = FALSE]) > 0]
      if (has_baseline) columns <- columns[-1]
      has_baseline <- TRUE
    }
    used <- c(used, columns)
  }
  centre <- c(0, colSums(shares * x)[-1]) * given$intercept
  centred <- sweep(x, 2, centre)
  centred[, rms(centred, shares) <= constant_below(rms(x, shares))] <- 0
  parts <- qr(sqrt(shares) * centred[, used, drop = FALSE], tol = 1e-10)
  independent <- seq_len(parts$rank)
  kept <- used[parts$pivot[independent]]
  inverse <- matrix(0, ncol(x), parts$rank)
  if (parts$rank > 0) {
    inverse[kept, ] <- backsolve(qr.R(parts)[independent, independent], diag(parts$rank))
  }
  q <- centred %*% inverse
  inverse[1, ] <- inverse[1, ] - centre %*% inverse
  inverse <- inverse[seq_len(ncol(given$fixed)), , drop = FALSE]
  list(q = q, inverse = inverse, repeated = setdiff(used, kept), absorbed = absorbed)
}

# A standardized column is (x - centre - q loadings) / scale. One that is not `usable` is 0.
dense_columns <- function(x, shares, q, intercept, usable) {
  x <- unname(x)
  means <- colSums(shares * x)
  centred <- x - rep(means, each = nrow(x))
  spread <- rms(centred, shares)
  rounding <- constant_below(pmax(abs(means), spread))
  if (intercept) x <- centred
  loadings <- 0
  for (turn in 1:2) { # the second recovers what the first rounded off
    more <- crossprod(shares * q, x)
    x <- x - q %*% more
    loadings <- loadings + more
  }
  scale <- rms(x, shares)
  usable <- usable & spread > rounding & scale > pmax(1e-10 * spread, rounding)
  scale[!usable] <- 1
  x <- x * rep(usable / scale, each = nrow(x))
  list(
    means = means, centre = means * intercept, loadings = loadings, scale = scale, usable = usable,
    columns = function(at) x[, at, drop = FALSE], products = function(v) drop(v %*% x)
  )
}

sparse_columns <- function(x, shares, q, intercept, usable) {
  times <- function(v, m) unname(as.matrix(Matrix::crossprod(v, m)))
  block <- function(at) unname(as.matrix(x[, at, drop = FALSE]))
  means <- drop(times(shares, x))
  squares <- drop(times(shares, x^2))
  centre <- means * intercept
  loadings <- times(shares * q, x) - outer(colSums(shares * q), centre)
  left <- squares - centre^2 - colSums(loadings^2)
  scale <- sqrt(abs(left))
  usable <- usable & drop(times(shares, abs(x))) > 0
  # Where those differences lose digits, a few columns at a time are made dense.
  delicate <- which(usable & !(pmin(left, squares - means^2) > 1e-3 * squares) %in% TRUE)
  for (at in split(delicate, seq_along(delicate) %/% max(1e6 %/% nrow(x), 1))) {
    careful <- dense_columns(block(at), shares, q, intercept, TRUE)
    loadings[, at] <- careful$loadings
    scale[at] <- careful$scale
    usable[at] <- careful$usable
  }
  scale[!usable] <- 1
  list(
    means = means, centre = centre, loadings = loadings, scale = scale, usable = usable,
    columns = function(at) {
      centred <- block(at) - rep(centre[at], each = nrow(x))
      (centred - q %*% loadings[, at, drop = FALSE]) / rep(scale[at], each = nrow(x))
    },
    products = function(v) {
      v <- v - shares * drop(q %*% crossprod(q, v))
      drop(times(v, x)) * usable / scale
    }
  )
}

# Duplicates are columns that are equal up to sign and have one penalty factor. Only the `first`
# of them may enter. It carries their sum, of which each gets its signed `share`.
merge_duplicates <- function(data) {
  first <- seq_along(data$usable)
  signs <- rep(1, length(first))
  # Duplicates have the same projection on any vector, so sorting brings them close.
  key <- abs(data$products(data$shares * sin(seq_along(data$shares)^2)))
  sorted <- which(data$usable)[order(key[data$usable])]
  runs <- split(sorted, cumsum(diff(c(-1, key[sorted])) > 1e-10))
  for (run in lapply(runs[lengths(runs) > 1], sort)) {
    others <- data$columns(run)
    while (length(run) > 1) {
      flip <- ifelse(drop(crossprod(others, others[, 1])) < 0, -1, 1)
      same <- colSums(abs(others - outer(others[, 1], flip)) > 1e-10) == 0
      same <- same & data$factors[run] == data$factors[run[1]]
      first[run[same]] <- run[1]
      signs[run[same]] <- flip[same]
      run <- run[!same]
      others <- others[, !same, drop = FALSE]
    }
  }
  copies <- tabulate(first, length(first))
  products <- data$products
  correlate <- if (all(copies > 0)) products else function(v) products(v) * (copies > 0)
  share <- signs / copies[first]
  c(data, list(first = first, copies = copies, share = share, correlate = correlate))
}

# The null fit has the intercept and the covariates alone. With squared error they are taken
# out of y once and for all, into `base`.
add_null_fit <- function(data, y) {
  free <- data$free
  own <- data$base <- numeric(ncol(free))
  if (data$family$is_quadratic) {
    rounding <- constant_below(rms(y, data$shares))
    for (turn in 1:2) {
      more <- drop(crossprod(free, data$shares * y))
      y <- y - free %*% more
      data$base <- data$base + more
    }
    if (rms(y, data$shares) <= rounding) y[] <- 0
  }
  data$y <- y
  data$loss <- data$family$loss(y, data$shares)
  data$size <- if (data$family$is_quadratic) rms(y, data$shares) else max(data$loss$kappa, 1)
  if (!data$family$is_quadratic) {
    own <- fit_unpenalized(data$loss, free, b = colSums(data$shares * data$loss$guess * free))
  }
  data$null <- list(at = integer(), b = numeric(), own = own, eta = drop(free %*% own))
  data
}

# Several fits in the units of the data, side by side: `beta` for the columns `at` of x, and
# `fixed` for those of `given$fixed`. `df` counts the selected columns, and any `background` is a
# part of `beta`.
in_user_units <- function(data, fits) {
  solved <- lapply(fits, `[[`, "at")
  firsts <- unique(unlist(solved))
  b <- matrix(0, length(firsts), length(fits))
  cells <- cbind(match(unlist(solved), firsts), rep(seq_along(fits), lengths(solved)))
  b[cells] <- unlist(lapply(fits, `[[`, "b"))
  at <- which(data$first %in% firsts)
  beta <- b[match(data$first[at], firsts), , drop = FALSE] * data$share[at] / data$scale[at]
  beta <- beta / data$lengths[at]
  found <- list(df = colSums(beta != 0))
  if (!is.null(data$plain)) {
    whole <- found$background <- do.call(cbind, lapply(fits, data$background)) / data$scale
    whole[at, ] <- whole[at, ] + beta
    at <- seq_along(data$scale)
    beta <- whole
  }
  own <- matrix(unlist(lapply(fits, `[[`, "own")), ncol = length(fits))
  own <- own[seq_along(data$base), , drop = FALSE] + data$base
  own <- rbind(matrix(0, data$fixed$absorbed, ncol(own)), own)
  fixed <- data$fixed$inverse %*% (own - data$loadings[, at, drop = FALSE] %*% beta)
  fixed[1, ] <- (fixed[1, ] - data$centre[at] %*% beta) * data$family$has_intercept
  c(found, list(at = at, beta = beta, fixed = fixed))
}

# The linear predictor of such fits, without any offset.
link_of <- function(coefficients, x, fixed) {
  as.matrix(x[, coefficients$at, drop = FALSE] %*% coefficients$beta) + fixed %*% coefficients$fixed
}
