# SPPCSO in plain R, after Hu and Yang, "SPPCSO: Adaptive Penalized Estimation
# Method for High-Dimensional Correlated Data". It needs only the picasso
# package, and shares no code with the Python implementation, which it checks.
#
# Sourcing this file gives sppcso() to fit and cv.sppcso() to tune, each with
# coef, predict, print and plot in glmnet's manner.
#
# The method comes first. Then come the Lasso solves, a binary response, checks
# of the input, fitting and tuning, and the methods of a fitted model.
# All of it lives in an environment of its own, out of reach of a user's `c` or
# `t`. Only the names that do not start with a dot are handed out, at the end.

# nolint start: object_name_linter, cyclocomp_linter.
invisible(list2env(envir = environment(), local(envir = new.env(parent = baseenv()), {
  # The method -----------------------------------------------------------------

  # Step 1. Replace y and each column by its residual on the intercept and the
  # covariates, then scale the columns to x'x / n = 1. Each row is multiplied by
  # the root of its weight, so that every later sum of squares is a weighted one.
  # `given` comes from .check_data. Its x starts with a column of ones.
  .standardize <- function(given, rows = TRUE) {
    rows <- rows & given$weights > 0
    w <- given$weights[rows] / mean(given$weights[rows])
    x <- unname(given$x[rows, , drop = FALSE])
    y <- given$y[rows]
    fixed <- .fixed_columns(given, x)

    x_mean <- colMeans(w * x)
    spread <- .rms(sqrt(w) * sweep(x, 2, x_mean))
    # Row totals of 10,000 proportions of counts, summed one by one, vary by up to
    # 700 times the precision of a double, and count as constant. Time stamps in
    # milliseconds, 1.7e12 +- 1, vary by 2,600 times, and do not.
    rounding <- 1024 * .Machine$double.eps * .rms(sqrt(w) * x)
    constant <- spread <= rounding
    centre <- c(0, x_mean[-1]) * given$intercept
    x <- sqrt(w) * sweep(x, 2, centre)
    if (given$intercept) x[, setdiff(which(constant), 1)] <- 0

    basis <- qr(x[, fixed, drop = FALSE], tol = 1e-10)
    slopes <- qr.coef(basis, x)
    x <- qr.resid(basis, x)
    x_scale <- .rms(x)
    explained <- x_scale <= pmax(1e-10 * spread, rounding)
    unused <- constant | explained | !given$penalized
    x[, unused] <- 0
    x_scale[unused] <- 1
    x <- sweep(x, 2, x_scale, "/")

    data <- list(
      x = x, w = w, factors = given$factors, duplicates = .find_duplicates(x, given$factors),
      family = given$family, total_weight = sum(given$weights[rows]),
      x_mean = x_mean, centre = centre, x_scale = x_scale,
      fixed = fixed, basis = basis, slopes = slopes
    )
    if (given$family == "binomial") {
      .add_classes(data, y)
    } else {
      .add_numbers(data, y, given$intercept)
    }
  }

  .rms <- function(x) apply(cbind(x), 2, function(v) norm(cbind(v), "F")) / sqrt(NROW(x))

  # The columns that are never shrunk: the intercept and the covariates. A text
  # covariate brings the levels in these rows except the first, its reference.
  # Without an intercept, the first text covariate brings them all.
  .fixed_columns <- function(given, x) {
    fixed <- if (given$intercept) 1L else integer()
    has_baseline <- given$intercept
    for (name in names(given$covariates)) {
      columns <- given$covariates[[name]]
      if (name %in% names(given$levels)) {
        columns <- columns[colSums(x[, columns, drop = FALSE]) > 0]
        if (has_baseline) columns <- columns[-1]
        has_baseline <- TRUE
      }
      fixed <- c(fixed, columns)
    }
    fixed
  }

  # A fit has coefficients `b` for the standardized columns, and `base`, the part
  # of its fitted values that comes from the fixed columns. The null fit has b = 0.
  .add_numbers <- function(data, y, intercept) {
    centred <- sqrt(data$w) * (y - intercept * mean(data$w * y))
    residual <- qr.resid(data$basis, centred)
    if (.rms(residual) <= 1e-10 * .rms(centred)) residual[] <- 0
    null <- list(b = numeric(ncol(data$x)), base = sqrt(data$w) * y - residual)
    c(data, list(y = residual, null = null, null_residual = residual))
  }

  # Steps 2 and 4: the Lasso on X* = [X; Z] and y* = [y; 0], over all the columns.
  # `near` is the fit of a similar problem.
  .solve <- function(data, z, lambda, near) {
    if (data$family == "binomial") {
      return(.logistic_lasso(data, z, lambda, near))
    }
    fit <- .lasso(rbind(data$x, z), c(data$y, numeric(nrow(z))), lambda, data, near$b)
    c(fit, list(base = near$base))
  }

  # Step 2. The Lasso at each lambda, with no rows in Z. Its support is S.
  .lasso_path <- function(data, lambda) {
    fit <- data$null
    path <- vector("list", length(lambda))
    for (i in seq_along(lambda)) {
      path[[i]] <- fit <- .solve(data, data$x[0, ], lambda[i], near = fit)
    }
    path
  }

  # The paper's K: the penalty on a component whose eigenvalue is e cutoffs.
  .penalty <- function(e, theta) {
    ifelse(e >= 1, e * (1 - theta) / (e - 1 + theta), 1 / theta - e)
  }

  # Step 3. With X_S'X_S / n = U diag(d) U', Z_S is sqrt(n c K) U'.
  .components <- function(data, support, theta, cutoff) {
    x <- data$x
    n <- nrow(x)
    if (identical(cutoff, "gram")) cutoff <- 1 / data$total_weight
    pca <- eigen(crossprod(x[, support, drop = FALSE]) / n, symmetric = TRUE)
    d <- pmax(pca$values, 0)
    added <- cutoff * .penalty(d / cutoff, theta)
    z <- matrix(0, length(d), ncol(x))
    z[, support] <- sqrt(n * added) * t(pca$vectors)
    list(z = z, u = pca$vectors, eigenvalues = d, lifted = d + added)
  }

  # Steps 3 and 4 at each lambda.
  .sppcso_path <- function(data, lassos, lambda, theta, cutoff, relaxed) {
    fit <- lassos[[1]]
    path <- vector("list", length(lambda))
    for (i in seq_along(lambda)) {
      support <- lassos[[i]]$b != 0
      pca <- list(eigenvalues = numeric(), lifted = numeric())
      if (any(support)) {
        pca <- .components(data, support, theta, cutoff)
        fit <- .solve(data, pca$z, lambda[i], near = fit)
      } else {
        fit <- lassos[[i]]
      }
      refit <- fit
      if (relaxed && any(fit$b != 0)) refit <- .sppcr(data, fit$b, lambda[i], theta, cutoff)
      path[[i]] <- list(
        b = fit$b, base = fit$base, refit = refit$b, support = support,
        violation = max(lassos[[i]]$violation, fit$violation, refit$violation),
        eigenvalues = pca$eigenvalues, shrinkage = pca$eigenvalues / pca$lifted
      )
    }
    path
  }

  # The relaxed fit's other end: the columns that step 4 chose, with a Z of their
  # own and no L1 term. It solves (X'X + Z'Z) b = X'y.
  .sppcr <- function(data, b, lambda, theta, cutoff) {
    active <- b != 0
    pca <- .components(data, active, theta, cutoff)
    x <- data$x[, active, drop = FALSE]
    b[active] <- pca$u %*% (crossprod(x %*% pca$u, data$y) / pca$lifted) / nrow(x)
    gradient <- crossprod(x, data$y - x %*% b[active]) - crossprod(pca$z, pca$z %*% b)[active]
    list(b = b, violation = .violation(abs(gradient), data$y, lambda * nrow(x)))
  }

  .field <- function(path, name) do.call(cbind, lapply(path, `[[`, name))

  # Undo step 1. There is a row for each column of given$x, and a column for each
  # lambda. The fixed columns' coefficients follow by back-substitution.
  .coefficients <- function(data, path, relax) {
    b <- ((1 - relax) * .field(path, "b") + relax * .field(path, "refit")) / data$x_scale
    own <- qr.coef(data$basis, .field(path, "base")) - data$slopes %*% b
    own[match(.repeated_columns(data), data$fixed), ] <- 0
    b[data$fixed, ] <- own
    b[1, ] <- b[1, ] - data$centre %*% b
    b
  }

  .repeated_columns <- function(data) {
    data$fixed[data$basis$pivot[seq_along(data$fixed) > data$basis$rank]]
  }

  # Exact Lasso solves ---------------------------------------------------------

  # Duplicates are columns that are equal up to sign and have one penalty factor. Each
  # gets the number of its group, and its signed share of the group's coefficient.
  .find_duplicates <- function(x, factors) {
    first <- seq_len(ncol(x))
    signs <- rep(1, ncol(x))
    # Duplicates have the same projection on any vector, so sorting brings them close.
    key <- abs(drop(crossprod(x, sin(seq_len(nrow(x))^2)))) / nrow(x)
    sorted <- order(key)
    runs <- split(sorted, cumsum(c(TRUE, diff(key[sorted]) > 1e-10)))
    for (run in runs[lengths(runs) > 1]) {
      while (length(run) > 1) {
        others <- x[, run, drop = FALSE]
        flip <- ifelse(drop(crossprod(others, others[, 1])) < 0, -1, 1)
        same <- colSums(abs(others - outer(others[, 1], flip)) > 1e-10) == 0
        same <- same & factors[run] == factors[run[1]]
        first[run[same]] <- run[1]
        signs[run[same]] <- flip[same]
        run <- run[!same]
      }
    }
    group <- match(first, unique(first))
    list(group = group, share = signs / tabulate(group)[group])
  }

  # Minimize |y - x b|^2 / 2n + lambda sum(v |b|), where v is the penalty factors
  # and n counts only the rows of the data. Duplicates are solved as one column.
  .lasso <- function(x, y, lambda, data, near) {
    group <- data$duplicates$group
    share <- data$duplicates$share
    if (anyDuplicated(group)) {
      x <- t(rowsum(t(x) * share, group))
      near <- rowsum(near * sign(share), group)[, 1]
    }
    v <- data$factors[!duplicated(group)]
    fit <- .certified_lasso(x, y, lambda * nrow(data$x), v, near)
    list(b = unname(fit$b[group]) * share, violation = fit$violation)
  }

  # Minimize |y - x b|^2 / 2 + penalty sum(v |b|). picasso finds the signs, on the
  # columns likely to matter, and is asked for more until the certificate holds.
  .certified_lasso <- function(x, y, penalty, v, near) {
    best <- fit <- .polish(x, y, penalty, v, near, repairs = 0)
    working <- near != 0
    for (prec in 10^-c(7, 9, 11, 13, 15, 17, 20)) {
      if (best$violation <= 1e-10) break
      working <- working | abs(fit$gradient) > 0.9 * penalty * v
      b <- numeric(ncol(x))
      # picasso has no penalty factors. Dividing a column by its own does the same.
      scaled <- sweep(x[, working, drop = FALSE], 2, v[working], "/")
      b[working] <- .picasso(scaled, y, penalty, prec) / v[working]
      fit <- .polish(x, y, penalty, v, b, repairs = 200)
      if (fit$violation < best$violation) best <- fit
    }
    best
  }

  .picasso <- function(x, y, penalty, prec) {
    size <- sqrt(mean(y^2))
    top <- max(abs(crossprod(x, y)), 0)
    if (top <= penalty) {
      return(numeric(ncol(x)))
    }
    # A few values leading down are quicker than one; with five or more, picasso
    # may end the path early. It divides the loss by the rows it is given.
    path <- top * (penalty / top)^(1:4 / 4) / nrow(x)
    # An unfinished solve, which picasso may report either way, is caught by the
    # certificate.
    fit <- tryCatch(
      suppressWarnings(picasso::picasso(
        x, y / size,
        lambda = path / size, family = "gaussian", method = "l1",
        standardize = FALSE, intercept = FALSE, prec = prec, max.ite = 1e6
      )),
      error = function(e) list(beta = matrix(0, ncol(x)))
    )
    size * as.numeric(fit$beta[, ncol(fit$beta)])
  }

  # Given its signs, the solution solves a linear system. Columns that picasso
  # left on the wrong side of the threshold are moved across, one at a time.
  .polish <- function(x, y, penalty, v, b, repairs) {
    signs <- sign(b)
    for (attempt in 0:repairs) {
      active <- signs != 0
      chosen <- x[, active, drop = FALSE]
      if (any(active)) {
        b[active] <- .solve_signs(chosen, y, penalty * v[active], b[active], signs[active])
      }
      gradient <- drop(crossprod(x, y - chosen %*% b[active]))
      signs <- sign(b)
      excess <- .excess(gradient, b, penalty * v)
      violation <- .violation(excess, y, penalty)
      if (violation <= 1e-10) break
      worst <- which.max(excess)
      if (all(b[active] != 0) && b[worst] == 0) signs[worst] <- sign(gradient[worst])
    }
    list(b = b, gradient = gradient, violation = violation)
  }

  # Move b to the solution for these signs, or until a coefficient reaches zero.
  .solve_signs <- function(x, y, penalty, b, signs) {
    gram <- crossprod(x)
    # Damping at the level of rounding lets dependent columns through chol.
    diag(gram) <- diag(gram) + 8 * .Machine$double.eps * sum(diag(gram))
    root <- chol(gram)
    target <- crossprod(x, y - x %*% b) - penalty * signs
    step <- drop(backsolve(root, backsolve(root, target, transpose = TRUE)))
    room <- ifelse(step * signs < 0, -b / step, Inf)
    taken <- min(room, 1)
    ifelse(room <= taken, 0, b + taken * step)
  }

  # The certificate: by how much each column misses its optimality condition, and
  # the largest miss above rounding error, as a share of the penalty.
  .excess <- function(gradient, b, penalty) abs(gradient - penalty * sign(b)) - penalty * (b == 0)

  .violation <- function(excess, y, penalty) {
    rounding <- 8 * .Machine$double.eps * sqrt(length(y) * sum(y^2))
    max(excess - rounding, 0) / penalty
  }

  .warn_if_inexact <- function(violation) {
    if (max(violation) > 1e-8) {
      warning(
        "a solution misses its optimality conditions by ",
        signif(max(violation), 2), " of lambda",
        call. = FALSE
      )
    }
  }

  # A binary response ----------------------------------------------------------

  # y is 1 for a case and 0 for a control. `q` spans the fixed columns, q'q / n = I.
  .add_classes <- function(data, y) {
    data$y <- y
    data$q <- sqrt(length(y)) * qr.Q(data$basis)[, seq_len(data$basis$rank), drop = FALSE]
    # glm.fit warns of separated classes; .check_covariates names the cause.
    null <- suppressWarnings(stats::glm.fit(
      data$q / sqrt(data$w), y, data$w,
      family = stats::binomial(), control = list(epsilon = 1e-12, maxit = 100)
    ))
    data$null <- list(b = numeric(ncol(data$x)), base = sqrt(data$w) * null$linear.predictors)
    data$null_residual <- sqrt(data$w) * (y - null$fitted.values)
    data
  }

  .log_odds <- function(data, fit) drop(fit$base + data$x %*% fit$b) / sqrt(data$w)

  .log_loss <- function(data, fit) {
    -sum(data$w * stats::plogis((2 * data$y - 1) * .log_odds(data, fit), log.p = TRUE))
  }

  # Steps 2 and 4 with the logistic loss, by Newton's method with a line search.
  # Z is scaled by the loss's curvature at b = 0.
  .logistic_lasso <- function(data, z, lambda, near) {
    share <- mean(data$w * data$y)
    z <- sqrt(share * (1 - share)) * z
    penalty <- lambda * nrow(data$x)
    objective <- function(fit) {
      .log_loss(data, fit) + sum((z %*% fit$b)^2) / 2 + penalty * sum(data$factors * abs(fit$b))
    }
    fit <- near
    for (iteration in 0:100) {
      residual <- sqrt(data$w) * (data$y - stats::plogis(.log_odds(data, fit)))
      gradient <- drop(crossprod(data$x, residual) - crossprod(z, z %*% fit$b))
      excess <- .excess(gradient, fit$b, penalty * data$factors)
      unshrunk <- abs(crossprod(data$q, residual))
      fit$violation <- .violation(c(excess, unshrunk), sqrt(data$w), penalty)
      if (fit$violation <= 1e-10 || iteration == 100) break
      step <- .newton_step(data, z, lambda, fit, residual)
      for (halving in 1:40) {
        if (objective(step) <= objective(fit) * (1 + 1e-12)) break
        step <- list(b = (fit$b + step$b) / 2, base = (fit$base + step$base) / 2)
      }
      fit <- step
    }
    fit
  }

  # Near a fit the loss is a weighted sum of squares. With the fixed columns
  # projected out under those weights, that leaves a Lasso on (X*, y*).
  .newton_step <- function(data, z, lambda, fit, residual) {
    log_odds <- .log_odds(data, fit)
    root <- sqrt(pmax(stats::dlogis(log_odds), 1e-12))
    x <- root * data$x
    y <- root * sqrt(data$w) * log_odds + residual / root
    basis <- qr(root * data$q, tol = 0)
    x_star <- rbind(qr.resid(basis, x), z)
    y_star <- c(qr.resid(basis, y), numeric(nrow(z)))
    b <- .lasso(x_star, y_star, lambda, data, near = fit$b)$b
    list(b = b, base = drop(data$q %*% qr.coef(basis, y - x %*% b)))
  }

  # Checks of the user's input -------------------------------------------------

  .need <- function(condition, ...) {
    if (!isTRUE(condition)) stop(..., call. = FALSE)
  }

  .as_numbers <- function(x, name) {
    is_number <- function(v) is.numeric(v) || is.logical(v)
    if (is.data.frame(x)) {
      text <- names(x)[!vapply(x, is_number, NA)]
      .need(length(text) == 0, name, " has non-numeric columns: ", toString(text))
    }
    x <- if (is.atomic(x) && !is_number(x)) NULL else as.matrix(x)
    .need(is_number(x), name, " must be numeric")
    storage.mode(x) <- "double"
    blank <- which(colnames(x) %in% c("", NA))
    if (length(blank) > 0) colnames(x)[blank] <- paste0("V", blank)
    x
  }

  # `bad` marks the rows, or the cells of a matrix, that have the fault.
  .refuse_rows <- function(bad, ...) {
    at <- arrayInd(which(bad)[1], c(NROW(bad), NCOL(bad)))
    column <- if (is.matrix(bad)) paste0(", column ", .column_names(bad)[at[2]])
    .need(!any(bad), ..., " in row ", at[1], column)
  }

  .column_names <- function(x) colnames(x, do.NULL = FALSE, prefix = "V")

  # The problem as numbers. Its x is a column of ones, then the user's columns
  # (zeros in place of text), then an indicator for each level of each text column.
  # `columns` says where the user's columns are in it, and `covariates` where each
  # covariate's are.
  .check_data <- function(x, y, intercept, weights, covariates, penalty.factor, family) {
    .need(
      requireNamespace("picasso", quietly = TRUE),
      "picasso is missing: run install.packages(\"picasso\")"
    )
    .need(intercept %in% c(TRUE, FALSE), "intercept must be TRUE or FALSE")
    .need(family %in% c("gaussian", "binomial"), "family must be \"gaussian\" or \"binomial\"")
    text <- .text_columns(x)
    for (name in names(text)) x[[name]] <- numeric(nrow(x))
    x <- .as_numbers(x, "x")
    .need(nrow(x) > 1 && ncol(x) > 0, "x needs two rows and a column")
    .refuse_rows(!is.finite(x), "x has missing or infinite values, first")
    weights <- .check_weights(weights, nrow(x))
    response <- .check_response(y, weights, family)

    factors <- .check_factors(penalty.factor, covariates, x)
    places <- stats::setNames(as.list(1 + seq_len(ncol(x))), .column_names(x))
    covariates <- places[factors == 0]
    repeated <- intersect(names(covariates), names(places)[duplicated(names(places))])
    .need(length(repeated) == 0, "several columns have the covariate's name ", repeated[1])
    stray <- setdiff(names(text), names(covariates))
    .need(
      length(stray) == 0, "x has non-numeric columns: ", toString(stray),
      ". Drop them, or name them in covariates"
    )

    levels <- lapply(text, function(column) as.character(.sorted_values(column[weights > 0])))
    wide <- cbind(1, x, .indicators(text, levels))
    covariates[names(levels)] <- .level_places(levels, ncol(x))
    factors <- c(0, factors, numeric(sum(lengths(levels))))
    penalized <- factors > 0 & is.finite(factors)
    list(
      x = wide, y = response$y, weights = weights, intercept = intercept, family = family,
      classnames = response$classnames, covariates = covariates, levels = levels,
      penalized = penalized, factors = ifelse(penalized, factors, 1),
      columns = 1 + seq_len(ncol(x)), xnames = colnames(x), labels = .column_names(x)
    )
  }

  .text_columns <- function(x) {
    if (!is.data.frame(x)) {
      return(list())
    }
    text <- Filter(function(column) is.character(column) || is.factor(column), as.list(x))
    .need(!any(names(text) %in% c("", NA)), "each text column of x needs a name")
    for (name in names(text)) {
      missing <- is.na(as.character(text[[name]]))
      .refuse_rows(missing, "column ", name, " of x has missing values, first")
    }
    text
  }

  # A factor keeps the order of its levels. Text is sorted alike in every locale.
  .sorted_values <- function(v) {
    if (is.character(v)) v <- enc2utf8(v)
    as.vector(sort(unique(v), method = "radix"))
  }

  .indicators <- function(table, levels) {
    do.call(cbind, lapply(names(levels), function(name) {
      outer(as.character(table[[name]]), levels[[name]], "==")
    }))
  }

  .level_places <- function(levels, p) {
    owner <- factor(rep(names(levels), lengths(levels)), names(levels))
    split(1 + p + seq_along(owner), owner)
  }

  .check_weights <- function(weights, n) {
    if (is.null(weights)) weights <- rep(1, n)
    weights <- as.vector(.as_numbers(weights, "weights"))
    .need(length(weights) == n, "weights needs one value for each row of x")
    .refuse_rows(!is.finite(weights), "weights has missing or infinite values, first")
    .refuse_rows(weights < 0, "weights has negative values, first")
    .need(sum(weights > 0) > 1, "weights must be positive in at least two rows")
    weights
  }

  .check_response <- function(y, weights, family) {
    .need(
      NROW(y) == length(weights) && NCOL(y) == 1, "y needs one value for each row of x"
    )
    if (is.data.frame(y)) y <- y[[1]]
    if (family == "gaussian") {
      .need(
        !is.factor(y) && !is.character(y),
        "y must be numeric; for two classes, use family = \"binomial\""
      )
      y <- as.vector(.as_numbers(y, "y"))
      .refuse_rows(!is.finite(y), "y has missing or infinite values, first")
      return(list(y = y))
    }
    .need(is.atomic(y), "y must be a vector of labels")
    .refuse_rows(is.na(as.vector(y)), "y has missing values, first")
    classes <- .sorted_values(y[weights > 0])
    .need(
      length(classes) == 2, "y needs two classes, but its rows of positive weight have ",
      length(classes), ": ", toString(classes, width = 100)
    )
    list(y = as.numeric(as.vector(y) == classes[2]), classnames = classes)
  }

  # A factor for each column, with 0 for the covariates.
  .check_factors <- function(penalty.factor, covariates, x) {
    factors <- rep(1, ncol(x))
    if (!is.null(penalty.factor)) {
      .need(is.numeric(penalty.factor), "penalty.factor must be numeric")
      named <- names(penalty.factor)
      .need(
        !is.null(named) || length(penalty.factor) == ncol(x),
        "penalty.factor needs names, or one value for each column of x"
      )
      at <- if (is.null(named)) seq_len(ncol(x)) else .find_columns(named, x, "penalty.factor")
      factors[at] <- penalty.factor
    }
    bad <- .column_names(x)[is.na(factors) | factors < 0]
    .need(length(bad) == 0, "penalty.factor is missing or negative for column ", bad[1])
    at <- .find_columns(covariates, x, "covariates")
    bad <- .column_names(x)[at[factors[at] == Inf]]
    .need(length(bad) == 0, bad[1], " is a covariate, but its penalty.factor leaves it out")
    replace(factors, at, 0)
  }

  .find_columns <- function(wanted, x, argument) {
    .need(
      is.null(wanted) || is.character(wanted) || is.numeric(wanted),
      argument, " must be names or positions of columns of x"
    )
    known <- if (is.character(wanted)) .column_names(x) else seq_len(ncol(x))
    absent <- setdiff(wanted, known)
    .need(length(absent) == 0, argument, ": x has no column ", toString(absent, width = 200))
    twice <- c(wanted[duplicated(wanted)], intersect(wanted, known[duplicated(known)]))
    .need(length(twice) == 0, argument, ": the column ", twice[1], " occurs more than once")
    match(wanted, known)
  }

  # Faults that show after step 1. They are passed over in a fold, where a rare
  # level can cause them.
  .check_covariates <- function(given, data) {
    .need(
      data$basis$rank < nrow(data$x), "there are too many covariates and levels for ",
      nrow(data$x), " rows: ", toString(names(given$covariates), width = 200)
    )
    owners <- rep(names(given$levels), lengths(given$levels))
    labels <- c("", given$labels, sprintf("%s = %s", owners, unlist(given$levels)))
    repeated <- labels[.repeated_columns(data)]
    if (length(repeated) > 0) {
      warning(
        "these covariates are constant or repeat earlier ones, and get coefficient 0: ",
        toString(repeated),
        call. = FALSE
      )
    }
    certain <- abs(data$null_residual) < 1e-8 * sqrt(data$w)
    if (given$family == "binomial" && any(certain)) {
      x <- given$x[given$weights > 0, , drop = FALSE]
      alone <- Filter(function(j) .separates(x[, j], data$y), unlist(given$covariates))
      cause <- toString(if (length(alone) > 0) labels[alone] else names(given$covariates))
      .need(!all(certain), "the classes are separated by the covariates alone: ", cause)
      warning(
        "these covariates settle the class of ", sum(certain), " of the rows, so their own ",
        "coefficients may be arbitrarily large: ", cause,
        call. = FALSE
      )
    }
  }

  .separates <- function(v, y) {
    min(v) < max(v) && (max(v[y == 0]) <= min(v[y == 1]) || max(v[y == 1]) <= min(v[y == 0]))
  }

  .is_positive <- function(v) {
    is.numeric(v) && length(v) > 0 && all(is.finite(v) & v > 0)
  }

  .check_settings <- function(theta, cutoff, relax, family) {
    .need(.is_positive(theta) && all(theta <= 1), "theta must lie in (0, 1]")
    .need(
      identical(cutoff, "gram") || .is_positive(cutoff),
      "cutoff must be positive or \"gram\""
    )
    .need(
      is.numeric(relax) && length(relax) > 0 && all(relax >= 0 & relax <= 1),
      "relax must lie in [0, 1]; only cv.sppcso takes TRUE"
    )
    .need(family == "gaussian" || all(relax == 0), "relax needs family = \"gaussian\"")
  }

  # Fitting and tuning ---------------------------------------------------------

  # Fit at each lambda, largest first. `cutoff` is a number, or "gram" for 1 / n.
  # As lm does, the fit keeps its data: coef and predict refit at any other `s`.
  sppcso <- function(x, y, lambda = NULL, theta = 0.99, cutoff = 1,
                     intercept = TRUE, nlambda = 100, lambda.min.ratio = 0.01,
                     weights = NULL, covariates = NULL, penalty.factor = NULL,
                     relax = 0, family = "gaussian") {
    given <- .check_data(x, y, intercept, weights, covariates, penalty.factor, family)
    if (isFALSE(relax)) relax <- 0
    .check_settings(theta, cutoff, relax, family)
    .need(
      all(lengths(list(theta, cutoff, relax)) == 1),
      "give one theta, cutoff and relax, or tune them with cv.sppcso"
    )
    data <- .standardize(given)
    .check_covariates(given, data)
    lambda <- .lambda_grid(lambda, data, nlambda, lambda.min.ratio)
    path <- .sppcso_path(data, .lasso_path(data, lambda), lambda, theta, cutoff, relax > 0)
    .warn_if_inexact(.field(path, "violation"))

    fit <- c(.describe_path(given, data, path, relax), list(
      lambda = lambda, theta = theta, cutoff = cutoff, relax = relax, intercept = intercept,
      family = family, classnames = given$classnames, nobs = nrow(given$x),
      total.weight = data$total_weight, penalty.factor = penalty.factor,
      xnames = given$xnames, covariates = as.character(names(given$covariates)),
      x.mean = stats::setNames(data$x_mean[given$columns], given$xnames),
      x.scale = stats::setNames(data$x_scale[given$columns], given$xnames), call = match.call(),
      versions = list(
        R = format(getRversion()),
        picasso = unname(getNamespaceVersion("picasso"))
      )
    ))
    options <- list(weights = weights, covariates = covariates, penalty.factor = penalty.factor)
    structure(c(fit, .stored_fields(fit, given, x, y, options)), class = "sppcso")
  }

  .lambda_grid <- function(lambda, data, nlambda, ratio) {
    if (!is.null(lambda)) {
      .need(.is_positive(lambda), "lambda must be positive")
      return(sort(unique(as.numeric(lambda)), decreasing = TRUE))
    }
    .need(nlambda >= 1, "nlambda must be at least 1")
    .need(ratio > 0 & ratio < 1, "lambda.min.ratio must lie in (0, 1)")
    top <- max(abs(crossprod(data$x, data$null_residual)) / data$factors) / nrow(data$x)
    ratio <- ratio / .head_start(data, top)
    lambda <- (if (top > 0) top else 1) * ratio^seq(0, 1, length.out = nlambda)
    if (data$family == "gaussian") {
      return(lambda)
    }
    # The grid ends before the Lasso separates the classes. The limit is glmnet's.
    lambda[vapply(.lasso_path(data, lambda), .explained_deviance, 0, data) < 0.999]
  }

  # How far below `top` the columns of the usual penalty factor start to enter.
  .head_start <- function(data, top) {
    varies <- colSums(data$x != 0) > 0
    small <- varies & data$factors < 0.3 * stats::median(data$factors[varies])
    if (!any(small)) {
      return(1)
    }
    residual <- data$null_residual
    if (sum(small) < nrow(data$x) / 2) residual <- qr.resid(qr(data$x[, small]), residual)
    entry <- max((abs(crossprod(data$x, residual)) / data$factors)[!small]) / nrow(data$x)
    if (entry > 0) max(top / entry, 1) else 1
  }

  # The share of the null fit's deviance that a fit explains.
  .explained_deviance <- function(fit, data) {
    if (all(fit$b == 0)) {
      0
    } else if (data$family == "binomial") {
      1 - .log_loss(data, fit) / .log_loss(data, data$null)
    } else {
      1 - sum((data$y - data$x %*% fit$b)^2) / sum(data$y^2)
    }
  }

  # The fields of a model that change with lambda.
  .describe_path <- function(given, data, path, relax) {
    b <- .coefficients(data, path, relax)
    steps <- paste0("s", seq_along(path) - 1)
    block <- function(all, rows, labels) {
      matrix(all[rows, ], length(rows), dimnames = list(labels, steps))
    }
    effects <- Map(function(levels, rows) {
      if (length(path) == 1) stats::setNames(b[rows], levels) else block(b, rows, levels)
    }, given$levels, given$covariates[names(given$levels)])
    explained <- vapply(path, function(fit) {
      .explained_deviance(list(b = (1 - relax) * fit$b + relax * fit$refit, base = fit$base), data)
    }, 0)
    list(
      a0 = b[1, ], beta = block(b, given$columns, given$labels), level.effects = effects,
      lasso.support = block(.field(path, "support"), given$columns, given$labels),
      df = colSums(b != 0 & given$penalized), dev.ratio = explained,
      kkt.violation = c(.field(path, "violation")),
      eigenvalues = lapply(path, `[[`, "eigenvalues"), shrinkage = lapply(path, `[[`, "shrinkage")
    )
  }

  # The format and the data, laid out so that release 0.1.0 cannot misread them.
  .stored_fields <- function(fit, given, x, y, options) {
    # It would refit from data$x and data$y without the options, so a fit that has
    # any keeps its data one level down.
    plain <- all(lengths(options) == 0) && fit$relax == 0 && fit$family == "gaussian"
    data <- if (plain) {
      list(x = .as_numbers(x, "x"), y = given$y)
    } else {
      list(arguments = c(list(x = x, y = y, relax = fit$relax, family = fit$family), options))
    }
    if (fit$family == "gaussian" && length(fit$level.effects) == 0) {
      return(list(format = 1L, data = data))
    }
    # Its predict does not look at the format, but stops at a `fill` that is a symbol.
    list(format = 2L, data = data, fill = quote(needs_a_newer_sppcso.R))
  }

  # The paper's tuning, by default: every theta and lambda, over five folds.
  # cvm, cvsd, lambda.min and lambda.1se are cv.glmnet's, at the chosen settings.
  cv.sppcso <- function(x, y, lambda = NULL, theta = c(1:9 / 10, 0.99),
                        cutoff = 1, intercept = TRUE, nfolds = 5, foldid = NULL,
                        nlambda = 100, lambda.min.ratio = 0.01,
                        weights = NULL, covariates = NULL, penalty.factor = NULL,
                        relax = FALSE, family = "gaussian") {
    given <- .check_data(x, y, intercept, weights, covariates, penalty.factor, family)
    if (isTRUE(relax)) relax <- c(0, 0.5, 1)
    if (isFALSE(relax)) relax <- 0
    .check_settings(theta, cutoff, relax, family)
    foldid <- .folds(foldid, nfolds, given)
    data <- .standardize(given)
    # Errors come before the search. The last fit gives the warnings.
    suppressWarnings(.check_covariates(given, data))
    lambda <- .lambda_grid(lambda, data, nlambda, lambda.min.ratio)

    # The points of the search, as positions in each of the four grids.
    grids <- list(lambda = lambda, theta = theta, relax = relax, cutoff = cutoff)
    points <- expand.grid(lapply(grids, seq_along))
    held_out <- .cross_validate(given, foldid, grids, points)
    standard_error <- function(loss) .standard_error(loss, foldid, given$weights)
    search <- data.frame(
      Map(function(grid, at) unname(grid)[at], grids, points),
      cvm = colMeans(given$weights * held_out$loss) / mean(given$weights),
      cvsd = apply(held_out$loss, 2, standard_error), nzero = held_out$nonzero
    )
    best <- .choose(search, held_out$loss, standard_error)

    chosen <- search[best, ]
    fit <- sppcso(
      x, y, lambda, chosen$theta, chosen$cutoff, intercept,
      weights = weights, covariates = covariates, penalty.factor = penalty.factor,
      relax = chosen$relax, family = family
    )
    plane <- points$relax == points$relax[best] & points$cutoff == points$cutoff[best]
    grid <- lapply(search[plane, c("cvm", "cvsd", "nzero")], matrix, length(lambda))
    cvm <- grid$cvm[, points$theta[best]]
    cvsd <- grid$cvsd[, points$theta[best]]
    index <- c(min = points$lambda[best], `1se` = which(cvm <= chosen$cvm + chosen$cvsd)[1])
    residuals <- if (family == "gaussian") {
      at <- best - points$lambda[best] + index
      (given$y - held_out$predicted[, at])[given$weights > 0, , drop = FALSE]
    }
    structure(class = "cv.sppcso", list(
      lambda = lambda, cvm = cvm, cvsd = cvsd, cvup = cvm + cvsd, cvlo = cvm - cvsd,
      nzero = fit$df, lambda.min = lambda[index[1]], lambda.1se = lambda[index[2]],
      theta.min = chosen$theta, cutoff.min = chosen$cutoff, relax.min = chosen$relax,
      index = index, foldid = foldid, cv.residuals = residuals, sppcso.fit = fit,
      grid = c(list(theta = theta), grid), search = search, call = match.call()
    ))
  }

  # Each row's held-out prediction and loss at each point. A fold learns all from its
  # training rows.
  .cross_validate <- function(given, foldid, grids, points) {
    scored <- predicted <- matrix(0, length(foldid), nrow(points))
    nonzero <- numeric(nrow(points))
    violation <- 0
    for (fold in seq_len(max(foldid))) {
      test <- foldid == fold & given$weights > 0
      train <- .standardize(given, !test)
      lassos <- .lasso_path(train, grids$lambda)
      for (block in split(seq_len(nrow(points)), points[c("theta", "cutoff")])) {
        theta <- grids$theta[points$theta[block[1]]]
        cutoff <- grids$cutoff[points$cutoff[block[1]]]
        path <- .sppcso_path(train, lassos, grids$lambda, theta, cutoff, any(grids$relax > 0))
        b <- do.call(cbind, lapply(grids$relax, .coefficients, data = train, path = path))
        predicted[test, block] <- .at_known_levels(given, test) %*% b
        scored[test, block] <- .with_new_levels(given, test, predicted[test, block, drop = FALSE])
        nonzero[block] <- nonzero[block] + colSums(b != 0 & given$penalized) / max(foldid)
        violation <- max(violation, .field(path, "violation"))
      }
    }
    .warn_if_inexact(violation)
    loss <- .held_out_loss(given$y, scored, given$family)
    list(predicted = predicted, loss = loss, nonzero = nonzero)
  }

  # The test rows, with a level that training lacks as an even mix of the others.
  .at_known_levels <- function(given, test) {
    x <- given$x[test, , drop = FALSE]
    for (columns in given$covariates[names(given$levels)]) {
      known <- columns[colSums(given$x[!test & given$weights > 0, columns, drop = FALSE]) > 0]
      x[rowSums(x[, known, drop = FALSE]) == 0, known] <- 1 / length(known)
    }
    x
  }

  # To choose settings, such a level gets its effect from its own held-out rows.
  .with_new_levels <- function(given, test, predicted) {
    fixed <- given$x[, c(if (given$intercept) 1, unlist(given$covariates)), drop = FALSE]
    train <- !test & given$weights > 0
    coef <- qr.coef(qr(fixed[train, , drop = FALSE]), fixed[train, , drop = FALSE])
    new <- (fixed - fixed %*% replace(coef, is.na(coef), 0))[test, , drop = FALSE]
    new <- new[, .rms(new) > 1e-5 * .rms(fixed), drop = FALSE]
    if (ncol(new) == 0) {
      return(predicted)
    }
    basis <- qr(new)
    new <- qr.Q(basis)[, seq_len(basis$rank), drop = FALSE]
    predicted[] <- apply(predicted, 2, function(link) {
      suppressWarnings(stats::glm.fit(
        new, given$y[test], given$weights[test],
        offset = link, family = getExportedValue("stats", given$family)(),
        control = list(epsilon = 1e-12, maxit = 100)
      ))$linear.predictors
    })
    predicted
  }

  # Squared error, or the deviance with probabilities clipped as in cv.glmnet.
  .held_out_loss <- function(y, predicted, family) {
    if (family == "gaussian") {
      return((y - predicted)^2)
    }
    -2 * log(pmin(pmax(stats::plogis((2 * y - 1) * predicted), 1e-5), 1 - 1e-5))
  }

  # The best point of the largest cutoff that is within one standard error of the
  # best of all. With relax, that is the standard error of the two points'
  # difference. Ties go to the earliest relax and theta, then the largest lambda.
  .choose <- function(search, loss, standard_error) {
    best <- which.min(search$cvm)
    for (cutoff in sort(unique(search$cutoff), decreasing = TRUE)) {
      point <- which.min(ifelse(search$cutoff == cutoff, search$cvm, NA))
      compared <- if (any(search$relax > 0)) loss[, point] - loss[, best] else loss[, best]
      if (search$cvm[point] <= search$cvm[best] + standard_error(compared)) break
    }
    point
  }

  .folds <- function(foldid, nfolds, given) {
    n <- length(given$y)
    if (is.null(foldid)) foldid <- .draw_folds(nfolds, given)
    .need(length(foldid) == n && !anyNA(foldid), "foldid must label every row")
    foldid <- factor(foldid)
    counted <- given$weights > 0
    for (fold in levels(foldid)) {
      train <- given$y[counted & foldid != fold]
      .need(any(counted & foldid == fold), "the rows of fold ", fold, " have no weight")
      .need(length(train) > 1, "each fold must leave two rows to train")
      .need(
        given$family == "gaussian" || any(train != train[1]),
        "fold ", fold, " holds every row of the class ", given$classnames[2 - train[1]]
      )
    }
    as.integer(foldid)
  }

  # cv.glmnet's folds. For a binary response, each class is dealt out in turn.
  .draw_folds <- function(nfolds, given) {
    n <- length(given$y)
    .need(nfolds %in% 2:n, "nfolds must be from 2 to the number of rows")
    foldid <- rep(seq_len(nfolds), length.out = n)
    if (given$family == "gaussian") {
      return(sample(foldid))
    }
    sizes <- tabulate(1 + given$y[given$weights > 0], 2)
    .need(
      min(sizes) >= nfolds, "the class ", given$classnames[which.min(sizes)],
      " has too few rows for ", nfolds, " folds: ", min(sizes)
    )
    replace(foldid, order(given$weights == 0, given$y, sample(n)), foldid)
  }

  # As in cv.glmnet: over folds by their weight, or over rows if folds are tiny.
  .standard_error <- function(loss, foldid, weights) {
    if (length(loss) / max(foldid) < 3) foldid <- seq_along(loss)
    size <- rowsum(weights, foldid)
    deviation <- rowsum(weights * loss, foldid) / size - sum(weights * loss) / sum(size)
    sqrt(sum((size * deviation^2)[size > 0]) / sum(size) / (length(size) - 1))
  }

  # coef, predict, print and plot ----------------------------------------------

  # A column for each s: the intercept, the columns of x, then the levels of text
  # covariates. The path jumps where S changes, so an s between two lambdas is
  # fitted anew, never interpolated.
  .all_coefficients <- function(object, s = NULL) {
    .need(object$format %in% 1:2, "this model needs a newer sppcso.R")
    effects <- do.call(rbind, lapply(unname(object$level.effects), as.matrix))
    path <- rbind(`(Intercept)` = object$a0, object$beta, effects)
    if (is.null(s)) {
      return(path)
    }
    if (is.character(s)) s <- object[[match.arg(s, c("lambda.min", "lambda.1se"))]]
    .need(is.numeric(s) && all(s >= 0), "s must be values of lambda")
    columns <- vapply(s, function(value) {
      known <- which(abs(object$lambda - value) <= 1e-12 * object$lambda)
      if (length(known) > 0) {
        return(path[, known[1]])
      }
      .all_coefficients(.refit(object, value))[, 1]
    }, path[, 1])
    colnames(columns) <- paste0("s", seq_along(s))
    columns
  }

  .refit <- function(object, lambda) {
    .need(
      !is.null(object$data), "this model was not fitted at s = ", lambda,
      " and does not hold its data: fit it again at that lambda"
    )
    arguments <- if (is.null(object$data$arguments)) object$data else object$data$arguments
    do.call(sppcso, c(arguments, lambda = lambda, object[c("theta", "cutoff", "intercept")]))
  }

  coef.sppcso <- function(object, s = NULL, ...) {
    .all_coefficients(object, s)[seq_len(1 + nrow(object$beta)), , drop = FALSE]
  }

  predict.sppcso <- function(object, newx, s = NULL, type = "link", ...) {
    type <- match.arg(type, c("link", "response", "class", "coefficients", "nonzero", "effects"))
    b <- .all_coefficients(object, s)
    p <- nrow(object$beta)
    levels <- lapply(object$level.effects, function(effects) rownames(as.matrix(effects)))
    if (type == "coefficients") {
      return(b[seq_len(1 + p), , drop = FALSE])
    }
    if (type == "nonzero") {
      selected <- b[1 + seq_len(p), , drop = FALSE] != 0 & .is_penalized(object)
      return(lapply(asplit(selected, 2), which))
    }
    if (type == "effects") {
      return(lapply(.level_places(levels, p), function(rows) b[rows, , drop = FALSE]))
    }
    .need(!missing(newx), "give the rows to predict as newx")
    link <- .new_rows(object, newx, levels) %*% b
    if (type == "class") {
      .need(identical(object$family, "binomial"), "type = \"class\" needs a binomial model")
      return(array(object$classnames[1 + (link > 0)], dim(link), dimnames(link)))
    }
    if (type == "response" && identical(object$family, "binomial")) link[] <- stats::plogis(link)
    link
  }

  .is_penalized <- function(object) !rownames(object$beta) %in% object$covariates

  # newx as numbers, laid out as .check_data lays out x.
  .new_rows <- function(object, newx, levels) {
    for (name in names(levels)) {
      .need(
        is.data.frame(newx) && name %in% names(newx),
        "newx must be a data frame with the text covariate ", name
      )
      values <- as.character(newx[[name]])
      unseen <- !values %in% c(levels[[name]], NA)
      .refuse_rows(unseen, name, " has the level \"", values[unseen][1], "\", unseen in training,")
    }
    indicators <- .indicators(newx, levels)
    for (name in names(levels)) newx[[name]] <- numeric(nrow(newx))
    newx <- .match_columns(newx, object$xnames, nrow(object$beta))
    # A model from Python may fill missing values.
    fill <- if (object$format == 1) object$fill else object$fill.values
    if (!is.null(fill)) newx[is.na(newx)] <- fill[col(newx)[is.na(newx)]]
    cbind(rep(1, nrow(newx)), newx, indicators)
  }

  # By name when both sides have names, else by position.
  .match_columns <- function(newx, xnames, p) {
    if (is.null(dim(newx)) && p > 1) newx <- t(.as_numbers(newx, "newx"))
    if (is.data.frame(newx) && length(xnames) && all(xnames %in% names(newx))) {
      newx <- newx[names(newx) %in% xnames]
    }
    newx <- .as_numbers(newx, "newx")
    given <- colnames(newx)
    if (length(xnames) && length(given) && !identical(given, xnames)) {
      absent <- setdiff(xnames, given)
      .need(length(absent) == 0, "newx lacks ", toString(absent, width = 200))
      .need(
        !anyDuplicated(xnames) && !anyDuplicated(given[given %in% xnames]),
        "columns with repeated names cannot be matched"
      )
      newx <- newx[, xnames, drop = FALSE]
    }
    .need(ncol(newx) == p, "newx must have ", p, " columns")
    newx
  }

  .heading <- function(fit) {
    title <- if (is.null(fit$method)) "SPPCSO" else fit$method
    settings <- unlist(fit[c("theta", "cutoff", if (isTRUE(fit$relax > 0)) "relax")])
    classes <- fit$classnames
    paste0(collapse = "", c(
      toString(c(title, sprintf("%s = %s", names(settings), settings))),
      if (length(classes) > 0) sprintf("Case: %s; control: %s", classes[2], classes[1]),
      if (length(fit$covariates) > 0) paste("Covariates:", toString(fit$covariates, width = 200))
    ), "\n")
  }

  .measure <- function(cv) {
    if (identical(cv$sppcso.fit$family, "binomial")) "Binomial deviance" else "Mean squared error"
  }

  print.sppcso <- function(x, digits = 4, ...) {
    cat(.heading(x), "\n", sep = "")
    path <- data.frame(Df = x$df)
    if (!anyNA(x$dev.ratio)) path$`%Dev` <- round(100 * x$dev.ratio, 2)
    path$Lambda <- signif(x$lambda, digits)
    print(path)
    invisible(x)
  }

  # The coefficient paths, with the number of non-zeros along the top.
  plot.sppcso <- function(x, xlab = expression(log(lambda)),
                          ylab = "Coefficients", ...) {
    beta <- x$beta * .is_penalized(x)
    shown <- rowSums(beta != 0) > 0 | all(beta == 0)
    style <- list(type = if (length(x$lambda) > 1) "l" else "p", lty = 1, pch = 20)
    do.call(graphics::matplot, c(
      list(log(x$lambda), t(beta[shown, , drop = FALSE])),
      list(xlab = xlab, ylab = ylab), utils::modifyList(style, list(...))
    ), quote = TRUE)
    graphics::axis(3, log(x$lambda), x$df, tick = FALSE, line = -0.5)
    invisible(x)
  }

  # The default is the minimum, as in the paper and in Python. glmnet's is 1se.
  .chosen_lambda <- function(cv, s) {
    if (is.character(s)) cv[[match.arg(s, c("lambda.min", "lambda.1se"))]] else s
  }

  coef.cv.sppcso <- function(object, s = "lambda.min", ...) {
    coef.sppcso(object$sppcso.fit, .chosen_lambda(object, s))
  }

  predict.cv.sppcso <- function(object, newx, s = "lambda.min", ...) {
    predict.sppcso(object$sppcso.fit, newx, .chosen_lambda(object, s), ...)
  }

  print.cv.sppcso <- function(x, digits = 4, ...) {
    cat(.heading(x$sppcso.fit), "Measure: ", tolower(.measure(x)), " over ", max(x$foldid),
      " folds\n\n",
      sep = ""
    )
    i <- x$index
    print(digits = digits, data.frame(
      Lambda = x$lambda[i], Index = i, Measure = x$cvm[i], SE = x$cvsd[i],
      Nonzero = x$nzero[i], row.names = names(i)
    ))
    cat("\ncoef and predict use lambda.min unless given s.\n")
    invisible(x)
  }

  # The error at the best theta, with its standard error; other thetas are grey.
  plot.cv.sppcso <- function(x, xlab = expression(log(lambda)),
                             ylab = .measure(x),
                             ylim = range(x$cvlo, x$cvup), ...) {
    at <- log(x$lambda)
    graphics::plot(at, x$cvm,
      type = "n", xlab = xlab, ylab = ylab, ylim = ylim, ...
    )
    graphics::matlines(at, x$grid$cvm, lty = 1, col = "grey85")
    graphics::segments(at, x$cvlo, at, x$cvup, col = "grey50")
    graphics::points(at, x$cvm, pch = 20, col = "red")
    graphics::abline(v = at[x$index], lty = 3)
    graphics::axis(3, at, x$nzero, tick = FALSE, line = -0.5)
    graphics::legend("topleft",
      legend = as.expression(bquote(theta == .(x$theta.min))),
      pch = 20, col = "red", bg = "white", inset = 0.02
    )
    invisible(x)
  }

  mget(ls())
})))
# nolint end
