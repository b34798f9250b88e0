# SPPCSO in plain R, after Hu and Yang. Copy this file anywhere and source() it. It
# gives sppcso() to fit and cv.sppcso() to tune, and needs only the package picasso.
#
# It is generated from the R package sppcso, by `make r-script`. Edit the package.
# The code lives in an environment of its own, out of reach of a user's `c` or `t`.

invisible(list2env(envir = environment(), local(envir = new.env(parent = baseenv()), {
  # method.R ----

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

  # background.R ----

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

  # check.R ----

  # Checks of the user's input.

  need <- function(condition, ...) {
    if (!isTRUE(condition)) stop(..., call. = FALSE)
  }

  # The problem as numbers. x has zeros in place of text. `fixed` holds a column of ones and the
  # covariates, with an indicator for each level of text; `covariates` says where each is in it,
  # and `places` where each of its columns goes among the coefficients.
  check_data <- function(x, y, intercept, weights, covariates, penalty.factor, family, offset) {
    need(
      requireNamespace("picasso", quietly = TRUE),
      "picasso is missing: run install.packages(\"picasso\")"
    )
    need(
      !inherits(x, "formula"),
      "there is no formula interface: give the predictors as x, and the response as y"
    )
    need(intercept %in% c(TRUE, FALSE), "intercept must be TRUE or FALSE")
    family <- find_family(family)
    need(intercept || family$has_intercept, "Cox's model has no intercept to leave out")
    check_row_names(x, y = y, weights = weights, offset = offset)
    owners <- column_owners(x)
    text <- text_columns(x)
    for (name in names(text)) x[[name]] <- numeric(nrow(x))
    x <- as_numbers(x, "x")
    need(nrow(x) > 1 && ncol(x) > 0, "x needs two rows and a column")
    refuse_non_finite(x)
    weights <- check_weights(weights, nrow(x))
    factors <- check_factors(penalty.factor, covariates, x, owners)
    labels <- column_names(x)
    adjusted <- stats::setNames(which(factors == 0), labels[factors == 0])
    repeated <- intersect(names(adjusted), labels[duplicated(labels)])
    need(length(repeated) == 0, "several columns have the covariate's name ", repeated[1])
    stray <- setdiff(names(text), names(adjusted))
    need(
      length(stray) == 0, "x has non-numeric columns: ", toString(stray),
      ". Drop them, or name them in covariates"
    )

    levels <- lapply(text, function(column) as.character(sorted_values(column[weights > 0])))
    covariates <- as.list(stats::setNames(1 + seq_along(adjusted), names(adjusted)))
    covariates[names(levels)] <- level_places(levels, length(adjusted))
    penalized <- factors > 0 & is.finite(factors)
    c(check_response(y, offset, weights, family), list(
      x = x, weights = weights, intercept = intercept, family = family, xnames = colnames(x),
      labels = labels, penalized = penalized, factors = ifelse(penalized, factors, 1),
      fixed = unname(cbind(1, as.matrix(x[, adjusted, drop = FALSE]), indicators(text, levels))),
      covariates = covariates, levels = levels,
      places = c(1, 1 + adjusted, unlist(level_places(levels, ncol(x))))
    ))
  }

  # Rows are paired by position, so names that say otherwise are refused. The numbers 1 to n name
  # nothing, unless the other side has them in another order.
  check_row_names <- function(x, ...) {
    row_names <- function(v) {
      labels <- if (length(dim(v)) == 2) rownames(v) else names(v)
      replace(labels, labels %in% c("", labels[duplicated(labels)]), NA)
    }
    is_numbered <- function(labels) identical(labels, as.character(seq_along(labels)))
    ours <- row_names(x)
    for (argument in names(list(...))) {
      theirs <- row_names(list(...)[[argument]])
      if (length(theirs) != length(ours)) next
      if ((is_numbered(ours) || is_numbered(theirs)) && !setequal(ours, theirs)) next
      at <- which(match(ours, theirs, incomparables = NA) != seq_along(ours))[1]
      need(
        is.na(at), "the names of ", argument, " are in another order than the rows of x, first at ",
        ours[at], ". Put it in that order, or pair them by position with unname()"
      )
    }
  }

  # A numeric matrix, or a dgCMatrix if x is sparse.
  as_numbers <- function(x, name) {
    is_number <- function(v) is.numeric(v) || is.logical(v)
    if (inherits(x, "sparseMatrix") && requireNamespace("Matrix", quietly = TRUE)) {
      for (class in c("dMatrix", "generalMatrix", "CsparseMatrix")) x <- methods::as(x, class)
    } else {
      if (is.data.frame(x)) {
        text <- names(x)[!vapply(x, is_number, NA)]
        need(length(text) == 0, name, " has non-numeric columns: ", toString(text))
        # as.matrix spreads out a matrix inside a data frame only if there is a row.
        if (nrow(x) == 0) x <- as.matrix(x[NA_integer_, , drop = FALSE])[0, , drop = FALSE]
      }
      x <- if (is.atomic(x) && !is_number(x)) NULL else as.matrix(x)
      need(is_number(x), name, " must be numeric")
      x <- unclass(x)
      storage.mode(x) <- "double"
    }
    blank <- which(colnames(x) %in% c("", NA))
    if (length(blank) > 0) colnames(x)[blank] <- paste0("V", blank)
    x
  }

  refuse_non_finite <- function(x) {
    fault <- "x has missing or infinite values, first"
    if (is.matrix(x)) {
      return(refuse_rows(!is.finite(x), fault))
    }
    at <- which(!is.finite(x@x))[1]
    column <- column_names(x)[findInterval(at - 1, x@p)]
    need(is.na(at), fault, " in row ", x@i[at] + 1, ", column ", column)
  }

  # `bad` marks the rows, or the cells of a matrix, that have the fault.
  refuse_rows <- function(bad, ...) {
    at <- arrayInd(which(bad)[1], c(NROW(bad), NCOL(bad)))
    column <- if (is.matrix(bad)) paste0(", column ", column_names(bad)[at[2]])
    need(!any(bad), ..., " in row ", at[1], column)
  }

  column_names <- function(x) {
    if (is.null(colnames(x))) sprintf("V%d", seq_len(ncol(x))) else colnames(x)
  }

  # For each column of numbers, the column of x that holds it. A data frame may hold a matrix.
  column_owners <- function(x) {
    if (!is.data.frame(x)) {
      return(seq_len(NCOL(x)))
    }
    rep(stats::setNames(seq_along(x), names(x)), vapply(x, NCOL, 0L))
  }

  text_columns <- function(x) {
    if (!is.data.frame(x)) {
      return(list())
    }
    text <- Filter(function(column) is.character(column) || is.factor(column), as.list(x))
    need(!any(names(text) %in% c("", NA)), "each text column of x needs a name")
    for (name in names(text)) {
      missing <- is.na(as.character(text[[name]]))
      refuse_rows(missing, "column ", name, " of x has missing values, first")
    }
    text
  }

  # A factor keeps the order of its levels. Text is sorted alike in every locale.
  sorted_values <- function(v) {
    if (is.character(v)) v <- enc2utf8(v)
    as.vector(sort(unique(v), method = "radix"))
  }

  indicators <- function(table, levels) {
    do.call(cbind, lapply(names(levels), function(name) {
      outer(as.character(table[[name]]), levels[[name]], "==")
    }))
  }

  level_places <- function(levels, p) {
    owner <- factor(rep(names(levels), lengths(levels)), names(levels))
    split(1 + p + seq_along(owner), owner)
  }

  check_weights <- function(weights, n) {
    if (is.null(weights)) weights <- rep(1, n)
    weights <- as.vector(as_numbers(weights, "weights"))
    need(length(weights) == n, "weights needs one value for each row of x")
    refuse_rows(!is.finite(weights), "weights has missing or infinite values, first")
    refuse_rows(weights < 0, "weights has negative values, first")
    need(sum(weights > 0) > 1, "weights must be positive in at least two rows")
    weights
  }

  check_response <- function(y, offset, weights, family) {
    need(NROW(y) == length(weights), "y needs one value for each row of x")
    if (is.data.frame(y) && ncol(y) == 1) y <- y[[1]]
    need(!inherits(y, "Surv") || family$name == "cox", "a Surv needs family = \"cox\"")
    response <- family$read(y, weights > 0)
    need(family$has_offset || is.null(offset), "an offset needs family = \"poisson\"")
    if (family$has_offset) {
      response$y <- cbind(response$y, check_offset(offset, length(weights), "offset"))
      warn_if_not_logged(response$y, weights)
    }
    response
  }

  check_offset <- function(offset, n, name) {
    offset <- if (is.null(offset)) numeric(n) else one_column(offset, name)
    need(length(offset) == n, name, " needs one value for each row")
    need(
      n == 0 || diff(range(offset)) <= 40,
      name, " is added to the logarithm of the mean, so give the logarithm of the exposure"
    )
    offset
  }

  # A factor for each column, with 0 for the covariates.
  check_factors <- function(penalty.factor, covariates, x, owners) {
    factors <- rep(1, ncol(x))
    if (!is.null(penalty.factor)) {
      need(is.numeric(penalty.factor), "penalty.factor must be numeric")
      if (!is.null(names(penalty.factor))) {
        at <- find_columns(names(penalty.factor), x, owners, "penalty.factor")
        factors[unlist(at)] <- rep(penalty.factor, lengths(at))
      } else {
        need(
          length(penalty.factor) %in% c(ncol(x), max(owners)),
          "penalty.factor needs names, or one value for each column of x"
        )
        factors <- if (length(penalty.factor) == ncol(x)) penalty.factor else penalty.factor[owners]
      }
    }
    bad <- column_names(x)[is.na(factors) | factors < 0]
    need(length(bad) == 0, "penalty.factor is missing or negative for column ", bad[1])
    at <- unlist(find_columns(covariates, x, owners, "covariates"))
    bad <- column_names(x)[at[factors[at] == Inf]]
    need(length(bad) == 0, bad[1], " is a covariate, but its penalty.factor leaves it out")
    replace(factors, at, 0)
  }

  # The columns of numbers that each name or position stands for.
  find_columns <- function(wanted, x, owners, argument) {
    need(
      is.null(wanted) || is.character(wanted) || is.numeric(wanted),
      argument, " must be names or positions of columns of x"
    )
    labels <- column_names(x)
    found <- lapply(unname(wanted), function(key) {
      by_label <- which(labels == key & is.character(key))
      need(length(by_label) < 2, argument, ": the column ", key, " occurs more than once")
      known <- if (is.character(key)) names(owners) else owners
      if (length(by_label) > 0) by_label else which(known == key)
    })
    absent <- wanted[lengths(found) == 0]
    need(length(absent) == 0, argument, ": x has no column ", toString(absent, width = 200))
    twice <- wanted[duplicated(wanted)]
    need(length(twice) == 0, argument, ": the column ", twice[1], " occurs more than once")
    found
  }

  # Faults that show after step 1. They are passed over in a fold, where a rare level can cause them.
  check_covariates <- function(given, data) {
    need(
      ncol(data$fixed$q) < length(data$shares), "there are too many covariates and levels for ",
      length(data$shares), " rows: ", toString(names(given$covariates), width = 200)
    )
    owners <- rep(names(given$levels), lengths(given$levels))
    labels <- c("", given$labels, sprintf("%s = %s", owners, unlist(given$levels)))[given$places]
    if (length(data$fixed$repeated) > 0) {
      warning(
        "these covariates are constant or repeat earlier ones or the strata, and get coefficient 0: ",
        toString(labels[data$fixed$repeated]),
        call. = FALSE
      )
    }
    check_separation(given, data, labels)
    for (name in names(given$covariates)) {
      levels <- covariate_levels(given, name, given$weights > 0)
      if (any(levels$infinite) && is.null(given$classnames)) {
        warning(
          "these levels of the covariate ", name, " have no finite effect, as one without events ",
          "has none, so disregard their distance from the others: ",
          toString(levels$labels[levels$infinite], width = 200),
          call. = FALSE
        )
      }
    }
  }

  check_separation <- function(given, data, labels) {
    certain <- abs(data$loss$slope(data$null$eta)) < 1e-8 * data$shares
    if (!is.null(given$classnames) && any(certain)) {
      x <- given$fixed[given$weights > 0, , drop = FALSE]
      alone <- Filter(function(j) separates(x[, j], data$y), unlist(given$covariates))
      cause <- toString(if (length(alone) > 0) labels[alone] else names(given$covariates))
      need(!all(certain), "the classes are separated by the covariates alone: ", cause)
      warning(
        "these covariates settle the class of ", sum(certain), " of the rows, so their own ",
        "coefficients may be arbitrarily large: ", cause,
        call. = FALSE
      )
    }
  }

  separates <- function(v, y) {
    min(v) < max(v) && (max(v[y == 0]) <= min(v[y == 1]) || max(v[y == 1]) <= min(v[y == 0]))
  }

  is_positive <- function(v) {
    is.numeric(v) && length(v) > 0 && all(is.finite(v) & v > 0)
  }

  is_background <- function(h) is.numeric(h) && length(h) > 0 && all(is.finite(h) & h >= 0)

  check_settings <- function(theta, cutoff, concave, relax, family) {
    need(is_positive(theta) && all(theta <= 1), "theta must lie in (0, 1]")
    need(identical(cutoff, "gram") || is_positive(cutoff), "cutoff must be positive or \"gram\"")
    need(
      is.numeric(concave) && length(concave) > 0 && all(concave >= 0 & concave < 1),
      "concave must be TRUE, or lie in [0, 1)"
    )
    need(
      is.numeric(relax) && length(relax) > 0 && all(relax >= 0 & relax <= 1),
      "relax must lie in [0, 1]; only cv.sppcso takes TRUE"
    )
    need(family$is_quadratic || all(relax == 0), "relax needs family = \"gaussian\"")
  }

  # TRUE stands for the usual values, and FALSE for 0.
  values_of <- function(given, usual) if (isTRUE(given)) usual else if (isFALSE(given)) 0 else given

  # coef.R ----

  coef.sppcso <- function(object, s = NULL, ...) {
    coefficients_of(model_at(object, s, ...))
  }

  # The default is the minimum, as in the paper and in Python. glmnet's is 1se.
  coef.cv.sppcso <- function(object, s = "lambda.min", ...) {
    coef.sppcso(tuned_fit(object), if (!missing(s) || is.null(list(...)[["lambda"]])) s, ...)
  }

  tuned_fit <- function(cv) {
    utils::modifyList(cv$sppcso.fit, cv[c("lambda.min", "lambda.1se")])
  }

  coefficients_of <- function(model) {
    has_intercept <- family_of(model)$has_intercept
    model$all[c(if (has_intercept) 1, 1 + seq_len(nrow(model$beta))), , drop = FALSE]
  }

  # A model of release 0.1.0 names no family.
  family_of <- function(model) find_family(c(model$family, "gaussian")[1])

  # The model with a column of `all` for each s: the intercept, the columns of x, and then the
  # levels of text covariates. The path jumps where the first Lasso's support changes, so any other
  # lambda, or any other setting, is fitted anew and never interpolated.
  model_at <- function(object, s, ..., lambda = NULL, gamma = NULL, theta = NULL, cutoff = NULL,
                       concave = NULL, relax = NULL, exact = TRUE) {
    need(object$format %in% 1:4, "this model needs a newer sppcso.R")
    if (...length() > 0) {
      warning("these arguments are not used: ", toString(sQuote(names(list(...)))), call. = FALSE)
    }
    need(is.null(s) || is.null(lambda), "give s or lambda, which mean the same, but not both")
    need(is.null(gamma) || is.null(relax), "give relax or gamma, which is 1 - relax, but not both")
    need(is.null(gamma) || is.numeric(gamma), "gamma must be a number: 1 - relax")
    s <- c(s, lambda)
    if (is.character(s)) s <- c(object[[match.arg(s, c("lambda.min", "lambda.1se"))]], NA)[1]
    need(is.null(s) || is.numeric(s) && all(s >= 0), "s must be values of lambda")
    changes <- list(theta = theta, cutoff = cutoff, concave = concave, relax = c(relax, 1 - gamma))
    changes <- changes[lengths(changes) > 0]
    wanted <- if (is.null(s)) object$lambda else s
    place <- function(value) which(abs(object$lambda - value) <= 1e-12 * value)[1]
    if (length(changes) > 0 || anyNA(vapply(wanted, place, 0L))) {
      object <- refit(object, wanted, changes)
    }
    at <- vapply(wanted, place, 0L)
    effects <- do.call(rbind, lapply(unname(object$level.effects), as.matrix))
    object$all <- rbind(`(Intercept)` = object$a0, object$beta, effects)[, at, drop = FALSE]
    object$at <- at
    if (!is.null(s)) colnames(object$all) <- paste0("s", seq_along(s))
    object
  }

  refit <- function(object, lambda, changes = list()) {
    need(
      !is.null(object$data), "this model was not fitted at s = ", toString(lambda, width = 40),
      " with these settings, and does not hold its data: fit it again"
    )
    arguments <- if (is.null(object$data$arguments)) object$data else object$data$arguments
    arguments <- c(arguments, list(lambda = lambda), object[c("theta", "cutoff", "intercept")])
    arguments[names(changes)] <- changes
    do.call(sppcso, arguments)
  }

  # cv.R ----

  # Tune by cross-validation. cvm, cvsd, lambda.min and lambda.1se are as in cv.glmnet, at the
  # chosen settings.
  cv.sppcso <- function(x, y, lambda = NULL, theta = c(1:9 / 10, 0.99),
                        cutoff = 1, intercept = TRUE, nfolds = 5, foldid = NULL,
                        nlambda = 100, lambda.min.ratio = 0.01,
                        weights = NULL, covariates = NULL, penalty.factor = NULL,
                        relax = FALSE, family = "gaussian", concave = FALSE, offset = NULL,
                        type.measure = "default", tuning = c("paper", "cutoffs", "auto"),
                        background = FALSE) {
    given <- check_data(x, y, intercept, weights, covariates, penalty.factor, family, offset)
    tuning <- match.arg(tuning)
    asked <- list(
      lambda = lambda, nlambda = nlambda, lambda.min.ratio = lambda.min.ratio, theta = unname(theta),
      cutoff = unname(cutoff), relax = relax, concave = concave, background = background
    )
    plan <- tuning_plan(tuning, asked, names(match.call()), given$family)
    measure <- find_measure(given$family, type.measure)
    check_row_names(x, foldid = foldid)
    foldid <- check_folds(foldid, nfolds, given)
    data <- standardize(given)
    # Errors come before the search. The last fit gives the warnings.
    suppressWarnings(check_covariates(given, data))

    runs <- search_backgrounds(given, data, foldid, plan, measure)
    run <- choose_background(runs, foldid, given$weights, measure$sign)
    search <- run$search
    chosen <- search[run$best, ]
    alike <- search$relax == chosen$relax & search$concave == chosen$concave &
      search$cutoff == chosen$cutoff
    path <- which(alike & search$theta == chosen$theta & !duplicated(search[1:5]))
    curve <- search[path, ]
    near_enough <- measure$sign * (curve$cvm - chosen$cvm) <= chosen$cvsd
    index <- c(min = match(chosen$lambda, curve$lambda), `1se` = which(near_enough)[1])
    if (run$could_go_on) warn_at_edge(curve$lambda, measure$sign * curve$cvm, index[["min"]])
    # Any warning on the order of the classes has been given.
    if (!is.null(given$classnames) && is.character(y)) y <- factor(y, given$classnames)
    fit <- sppcso(
      x, y, curve$lambda, chosen$theta, chosen$cutoff, intercept,
      weights = weights, covariates = covariates, penalty.factor = penalty.factor,
      relax = chosen$relax, family = family, concave = chosen$concave, offset = offset,
      background = chosen$background
    )
    residuals <- if (given$family$is_quadratic) {
      (given$y[, 1] - run$predicted[, path[index]])[given$weights > 0, , drop = FALSE]
    }
    structure(class = "cv.sppcso", list(
      lambda = curve$lambda, cvm = curve$cvm, cvsd = curve$cvsd, cvup = curve$cvm + curve$cvsd,
      cvlo = curve$cvm - curve$cvsd, nzero = fit$df, name = measure$label,
      lambda.min = curve$lambda[index[1]], lambda.1se = curve$lambda[index[2]],
      theta.min = chosen$theta, cutoff.min = chosen$cutoff, relax.min = chosen$relax,
      concave.min = chosen$concave, background.min = chosen$background, index = index,
      foldid = foldid, cv.residuals = residuals, sppcso.fit = fit,
      grid = curves_by_theta(search[alike, ], curve$lambda),
      search = do.call(rbind, lapply(runs, `[[`, "search")),
      tuning = tuning, default.measure = measure$label == given$family$measures[[1]]$label,
      call = match.call()
    ))
  }

  # What to try: the arguments that were `named`, and else the tuning's own values.
  tuning_plan <- function(tuning, plan, named, family) {
    own <- list(theta = 0.99, concave = TRUE, background = "auto")
    own <- own[tuning == "auto" & !names(own) %in% named]
    plan[names(own)] <- own
    plan$stages <- list(
      relax = values_of(plan$relax, c(0, 0.5, 1)), concave = values_of(plan$concave, c(0, 1 / 3))
    )
    check_settings(plan$theta, plan$cutoff, plan$stages$concave, plan$stages$relax, family)
    plan$background <- values_of(plan$background, TRUE)
    is_found <- isTRUE(plan$background) || identical(plan$background, "auto")
    need(
      is_found || is_background(plan$background),
      "background must be TRUE, \"auto\", or numbers of 0 or more"
    )
    pairs <- function(theta, cutoff) {
      expand.grid(theta = theta, cutoff = cutoff, stringsAsFactors = FALSE, KEEP.OUT.ATTRS = FALSE)
    }
    plan$settings <- plan$beside_background <- pairs(plan$theta, plan$cutoff)
    smaller <- c(0.3, 0.1, 0.03, 0.003)
    if (tuning == "cutoffs") {
      need(!"cutoff" %in% named, "tuning = \"cutoffs\" has its own cutoffs; leave out cutoff")
      plan$settings <- rbind(plan$settings, pairs(0.99, smaller))
      if (!"theta" %in% named) plan$beside_background <- pairs(0.99, 1)
    }
    if (tuning == "auto" && !"cutoff" %in% named) plan$settings <- pairs(plan$theta, c(1, smaller))
    is_fixed <- any(!is.null(plan$lambda), c("nlambda", "lambda.min.ratio") %in% named)
    # The steps of lambda in a decade, for a grid that grows.
    decade <- c(paper = 0, cutoffs = 20, auto = 6)[[tuning]] * !is_fixed
    c(plan, list(decade = decade, is_auto = tuning == "auto", walks = tuning == "auto" && !is_fixed))
  }

  find_measure <- function(family, name) {
    known <- c(list(default = family$measures[[1]]), family$measures)
    need(
      name %in% names(known),
      "for the family ", family$name, ", type.measure must be one of ", toString(names(known))
    )
    known[[name]]
  }

  curves_by_theta <- function(search, lambda) {
    theta <- unique(search$theta)
    search <- search[search$lambda %in% lambda, ]
    cells <- cbind(match(search$lambda, lambda), match(search$theta, theta))
    empty <- matrix(NA_real_, length(lambda), length(theta))
    curves <- lapply(search[c("cvm", "cvsd", "nzero")], function(v) replace(empty, cells, v))
    c(list(theta = theta), curves)
  }

  # deviance.R ----

  # As in glmnet: a value for each lambda.
  deviance.sppcso <- function(object, ...) {
    chkDots(...)
    need(!is.null(object$nulldev), "this model does not hold its deviance: fit it again in R")
    (1 - object$dev.ratio) * object$nulldev
  }

  deviance.cv.sppcso <- function(object, ...) {
    deviance.sppcso(object$sppcso.fit, ...)[object$index[["min"]]]
  }

  # family-binomial.R ----

  # y is 1 for a case and 0 for a control.
  binomial_family <- function() {
    list(
      format = 2L, mean = stats::plogis, read = read_classes,
      balance = function(y) y[, 1],
      needed = function(classnames) stats::setNames(0:1, paste("the class", classnames)),
      finite = function(y, level) has_any(y[, 1] == 0, level) & has_any(y[, 1] == 1, level),
      loss = function(y, shares) {
        signs <- 2 * y[, 1] - 1
        share <- sum(shares * y[, 1])
        row_loss(
          shares, function(eta) -stats::plogis(signs * eta, log.p = TRUE),
          function(eta) signs * stats::plogis(-signs * eta), stats::dlogis,
          kappa = share * (1 - share), guess = 0
        )
      },
      measures = list(
        # The probabilities are clipped as in cv.glmnet.
        deviance = row_measure("Binomial deviance", function(y, eta) {
          -2 * log(pmin(pmax(stats::plogis((2 * y[, 1] - 1) * eta), 1e-5), 1 - 1e-5))
        }),
        class = row_measure("Misclassification error", function(y, eta) 1 * ((eta > 0) != y[, 1])),
        auc = order_measure("AUC", function(y, i) y[, 1] < y[i, 1])
      )
    )
  }

  read_classes <- function(y, counted) {
    need(is.atomic(y) && NCOL(y) == 1, "y must be a vector of labels")
    refuse_rows(is.na(as.vector(y)), "y has missing values, first")
    classes <- sorted_values(y[counted])
    need(
      length(classes) == 2, "y needs two classes, but its rows of positive weight have ",
      length(classes), ": ", toString(classes, width = 100)
    )
    if (is.character(y) && is.unsorted(classes)) {
      warning(
        "the case is \"", classes[2], "\", the second in the C locale's order, but factor(y) and ",
        "glmnet would take \"", classes[1], "\". Give y as a factor to choose",
        call. = FALSE
      )
    }
    list(y = cbind(as.numeric(as.vector(y) == classes[2])), classnames = classes)
  }

  # family-cox.R ----

  # y holds the time, and 1 for an event; spells.R has its further columns. Ties and weights are
  # treated as in survival::coxph.
  cox_family <- function() {
    list(
      has_intercept = FALSE, read = read_survival, loss = cox_likelihood,
      finite = comparable_levels,
      balance = function(y) y[, 2],
      needed = function(classnames) c(`the group with events` = 1),
      measures = list(
        # What the test rows add to the deviance (Verweij and van Houwelingen).
        deviance = new_measure("Partial likelihood deviance", function(y, eta, weights, test) {
          total <- function(rows) {
            loss <- cox_likelihood(y[rows, , drop = FALSE], weights[rows])
            2 * apply(eta[rows, , drop = FALSE], 2, loss$value)
          }
          added <- (total(weights > 0) - total(weights > 0 & !test)) / sum(weights[test])
          matrix(added, sum(test), ncol(eta), byrow = TRUE)
        }),
        C = order_measure("C-index", function(y, i) {
          y <- with_spells(y)
          outlives <- y[, 1] > y[i, 1] | y[, 1] == y[i, 1] & y[, 2] == 0
          y[i, 2] == 1 & outlives & y[, 3] < y[i, 1] & y[, 4] == y[i, 4]
        })
      )
    )
  }

  cox_likelihood <- function(y, shares) {
    if (ncol(y) == 2) partial_likelihood(y, shares) else spell_likelihood(y, shares)
  }

  read_survival <- function(y, counted) {
    need(
      NCOL(y) %in% 2:3 && (!inherits(y, "Surv") || attr(y, "type") %in% c("right", "counting")),
      "y must have two columns, time and event, or three with an entry time first, or be a Surv of ",
      "right-censored times"
    )
    strata <- attr(y, "strata")
    name <- c(colnames(y)[ncol(y)], "")[1]
    if (may_mark_no_event(name)) {
      warning(
        "in y's column ", name, ", 1 is taken for an event. If it marks the censored rows, invert ",
        "it. If not, rename it to event",
        call. = FALSE
      )
    }
    y <- unname(as_numbers(if (inherits(y, "Surv")) unclass(y)[, , drop = FALSE] else y, "y"))
    refuse_rows(rowSums(!is.finite(y)) > 0, "y has missing or infinite values, first")
    event <- y[, ncol(y)]
    times <- matrix(with_ties(y[, -ncol(y)]), nrow(y))
    time <- times[, ncol(times)]
    need(all(event %in% 0:1) || !all(time %in% 0:1), "time and event seem to be swapped")
    refuse_rows(!event %in% 0:1, "the event must be 1, or 0 if censored, and is not")
    refuse_rows(time < 0, "y has negative times, first")
    need(any(event[counted] == 1), "y has no events")
    entry <- if (ncol(y) == 3) times[, 1] else -Inf
    refuse_rows(entry >= time, "a row must enter before its time, and does not")
    if (is.null(strata)) {
      return(list(y = unname(if (ncol(y) == 2) cbind(time, event) else cbind(time, event, entry, 1))))
    }
    strata <- stratum_names(strata, nrow(y), "the strata of y")
    known <- sorted_values(strata[counted])
    need(length(known) < sum(counted), "each row is a stratum of its own, so none can be compared")
    list(y = unname(cbind(time, event, entry, match(strata, known, 1))), strata = known)
  }

  stratum_names <- function(strata, n, argument) {
    need(is.atomic(strata) && length(strata) == n, argument, " must label each row")
    refuse_rows(is.na(strata), argument, " has missing labels, first")
    if (is.numeric(strata)) sprintf("%.15g", strata) else as.character(strata)
  }

  may_mark_no_event <- function(name) {
    has <- function(pattern) grepl(pattern, name, ignore.case = TRUE)
    has("cens|cnsr|alive|living|surviv(ed|or|es)|free") || has("surv") && !has("stat|event|dea[dt]")
  }

  same_time <- 1.5e-8 # times that differ by a smaller share are tied, as in coxph

  with_ties <- function(times) {
    distinct <- sort(unique(c(times)))
    sizes <- pmax(abs(distinct), stats::median(abs(distinct)))
    first <- distinct[diff(c(-Inf, distinct)) > same_time * sizes]
    first[findInterval(times, first)]
  }

  # Rows go by falling time, so a risk set is a run of rows from the first. A block is the events
  # at one time, or one censored row. Efron takes a block's events in turn, each with a further
  # share of their risk `gone` from the set.
  partial_likelihood <- function(y, shares) {
    by_time <- order(-y[, 1], y[, 2])
    event <- y[by_time, 2]
    w <- shares[by_time]
    block <- cumsum(c(TRUE, diff(y[by_time, 1]) != 0 | event[-length(event)] == 0))
    size <- tabulate(block)[block]
    last <- cumsum(tabulate(block))[block]
    gone <- (last - seq_along(block)) / size
    in_block <- function(v) rowsum(v, block, reorder = FALSE)[block, , drop = FALSE]
    deaths <- in_block(w * event)[, 1] / size
    at_best <- sum(deaths * log((1 - gone) * in_block(w)))
    from_end <- length(block) + size - last # the place of a block's first row, counted backwards

    # Over each risk set: the logarithm of the sum of w exp(eta), and the means of x.
    risk_sets <- function(eta, x = NULL) {
      risk <- eta[by_time] + log(w)
      x <- cbind(rep(1, length(risk)), x)
      running <- running_sums(risk, x)
      level <- running$level[last]
      sums <- running$sums[last, , drop = FALSE] - gone * in_block(exp(risk - level) * x)
      list(risk = risk, total = log(sums[, 1]) + level, means = sums[, -1] / sums[, 1])
    }
    log_hazard <- function(sets) {
      running <- running_sums(rev(-sets$total), cbind(rev(deaths)))
      (log(running$sums) + running$level)[from_end]
    }
    expected <- function(sets) {
      tied <- in_block(deaths * gone * exp(sets$total[last] - sets$total))[, 1]
      exp(sets$risk + log_hazard(sets)) - exp(sets$risk - sets$total[last]) * tied
    }
    list(
      kappa = sum(shares * y[, 2]), guess = 0,
      value = function(eta) sum(deaths * risk_sets(eta)$total - w * event * eta[by_time]) - at_best,
      slope = function(eta) replace(w, by_time, w * event - expected(risk_sets(eta))),
      hessian = function(eta, x) {
        x <- x[by_time, , drop = FALSE]
        sets <- risk_sets(eta, x)
        crossprod(sqrt(pmax(expected(sets), 1e-12 * w)) * x) - crossprod(sqrt(deaths) * sets$means)
      },
      # The logarithm of the cumulative hazard at each distinct time of an event.
      baseline = function(eta) rev(log_hazard(risk_sets(eta))[event == 1 & gone == 0])
    )
  }

  # The cumulative sums of exp(logs) * x, as `sums` times exp(`level`), so that none overflows.
  running_sums <- function(logs, x) {
    level <- logs[1] + 300 * floor((cummax(logs) - logs[1]) / 300)
    sums <- exp(logs - level) * x
    for (value in unique(level)) {
      rows <- which(level == value)
      before <- rows[1] - 1
      if (before > 0) sums[rows[1], ] <- sums[rows[1], ] + sums[before, ] * exp(level[before] - value)
      for (j in seq_len(ncol(x))) sums[rows, j] <- cumsum(sums[rows, j])
    }
    list(level = level, sums = sums)
  }

  # family-gaussian.R ----

  gaussian_family <- function() {
    squared <- row_measure("Mean squared error", function(y, eta) (y[, 1] - eta)^2)
    list(
      is_quadratic = TRUE, format = 1L, mean = identity,
      read = function(y, counted) {
        need(
          !is.factor(y) && !is.character(y),
          "y must be numeric; for two classes, use family = \"binomial\""
        )
        list(y = cbind(one_column(y, "y")))
      },
      loss = function(y, shares) {
        y <- y[, 1]
        row_loss(shares, function(eta) (y - eta)^2 / 2, function(eta) y - eta, function(eta) 1,
          kappa = 1
        )
      },
      measures = list(
        mse = squared, deviance = squared,
        mae = row_measure("Mean absolute error", function(y, eta) abs(y[, 1] - eta))
      )
    )
  }

  # family-poisson.R ----

  # y holds the count and the offset, so that eta + offset is the logarithm of the mean.
  poisson_family <- function() {
    list(
      has_offset = TRUE,
      read = function(y, counted) {
        y <- one_column(y, "y")
        refuse_rows(y < 0, "y has negative counts, first")
        need(any(y[counted] > 0), "every count in y is zero")
        list(y = cbind(y))
      },
      balance = function(y) as.numeric(y[, 1] > 0),
      needed = function(classnames) c(`the group with counts above zero` = 1),
      finite = function(y, level) has_any(y[, 1] > 0, level),
      loss = function(y, shares) {
        mean_of <- function(eta) exp(pmin.int(eta + y[, 2], 300))
        top <- max(y[, 2])
        kappa <- sum(shares * y[, 1])
        row_loss(
          shares, function(eta) poisson_half_deviance(y, eta), function(eta) y[, 1] - mean_of(eta),
          mean_of,
          kappa = kappa, guess = log(kappa / sum(shares * exp(y[, 2] - top))) - top
        )
      },
      measures = list(
        deviance = row_measure("Poisson deviance", function(y, eta) {
          2 * poisson_half_deviance(y, eta)
        }),
        mse = row_measure("Mean squared error", function(y, eta) (y[, 1] - exp(eta + y[, 2]))^2),
        mae = row_measure("Mean absolute error", function(y, eta) abs(y[, 1] - exp(eta + y[, 2])))
      )
    )
  }

  poisson_half_deviance <- function(y, eta) {
    is_zero <- y[, 1] == 0
    miss <- pmin(eta + y[, 2], 300) - log(y[, 1] + is_zero)
    y[, 1] * (expm1(miss) - miss) + is_zero * exp(miss)
  }

  # The counts then follow the offset's logarithm far better than the offset.
  warn_if_not_logged <- function(y, weights) {
    if (nrow(y) < 20 || min(y[, 2]) <= 0) {
      return()
    }
    null_loss <- function(offset) {
      loss <- poisson_family()$loss(cbind(y[, 1], offset), weights / sum(weights))
      loss$value(loss$guess)
    }
    logged <- null_loss(log(y[, 2]))
    if (null_loss(y[, 2]) > 1.3 * logged && logged < null_loss(0)) {
      warning("the offset looks like the exposure itself: give log(exposure)", call. = FALSE)
    }
  }

  # One exposure of 1, 1,000 or 100,000 for all rows asks for a rate, and passes.
  check_new_offset <- function(model, newoffset, n) {
    has_offset <- isTRUE(model[["offset"]])
    need(
      !has_offset || !is.null(newoffset),
      "this model was fitted with an offset, so it needs newoffset"
    )
    offset <- check_offset(newoffset, n, "newoffset")
    if (!has_offset && any(offset != 0)) {
      warning("this model was fitted without an offset, but newoffset is added", call. = FALSE)
    }
    range <- c(model$offset.range, -Inf, Inf)[1:2]
    is_far <- pmax(range[1] - offset, offset - range[2]) > log(100)
    if (any(is_far) && any(abs(offset - log(10) * min(round(abs(offset[1]) / log(10)), 9)) > 1e-5)) {
      warning(
        "newoffset is ", signif(offset[is_far][1], 4), " in row ", which(is_far)[1], ", but the ",
        "offset ran from ", signif(range[1], 4), " to ", signif(range[2], 4),
        ". It must be the logarithm of the exposure, in the same unit",
        call. = FALSE
      )
    }
    offset
  }

  # family.R ----

  # A family is a list that knows one kind of response:
  #
  #   read(y, counted)   checks the user's y, and gives it as a matrix, with any `classnames`
  #   loss(y, shares)    the mean loss of some rows, as functions of the linear predictor `eta`:
  #                      its `value`, its downhill `slope` and its `hessian` on some columns; also
  #                      `kappa`, which multiplies the second penalty, and a first `guess` of eta
  #   balance(y)         the 0s and 1s on which to balance folds, with names for the `needed` ones
  #   finite(y, level)   for each level of a factor, whether these rows give it a finite effect
  #   measures           held-out scores, the default first; each gives a value for every test row
  #   mean(eta)          the prediction of type "response"

  find_family <- function(family) {
    known <- list(
      gaussian = gaussian_family, binomial = binomial_family, poisson = poisson_family,
      cox = cox_family
    )
    if (is.function(family)) family <- family()
    if (inherits(family, "family")) {
      links <- c(gaussian = "identity", binomial = "logit", poisson = "log")
      need(
        links[family$family] == family$link,
        "the family ", family$family, " with the link ", family$link, " cannot be fitted"
      )
      family <- family$family
    }
    need(family %in% names(known), "family must be one of ", toString(dQuote(names(known), FALSE)))
    usual <- list(
      name = family, is_quadratic = FALSE, has_intercept = TRUE, has_offset = FALSE, format = 3L,
      balance = function(y) NULL, needed = function(classnames) NULL, mean = exp,
      finite = function(y, level) TRUE
    )
    utils::modifyList(usual, known[[family]]())
  }

  # A loss that is a sum over rows, from half of each row's deviance, its residual and its variance.
  row_loss <- function(shares, half_deviance, residual, variance, ...) {
    list(
      value = function(eta) sum(shares * half_deviance(eta)),
      slope = function(eta) shares * residual(eta),
      hessian = function(eta, x) crossprod(sqrt(shares * pmax.int(variance(eta), 1e-12)) * x),
      ...
    )
  }

  # `score(y, eta, weights, test)` has a column of `eta` for each fit, and all rows of the data.
  new_measure <- function(label, score, sign = 1) list(label = label, score = score, sign = sign)

  row_measure <- function(label, of_rows) {
    new_measure(label, function(y, eta, weights, test) {
      of_rows(y[test, , drop = FALSE], eta[test, , drop = FALSE])
    })
  }

  # The weighted share of pairs that `eta` puts in order. `follows(y, i)` marks the rows that
  # should get a lower eta than row i.
  order_measure <- function(label, follows) {
    new_measure(label, sign = -1, function(y, eta, weights, test) {
      y <- y[test, , drop = FALSE]
      eta <- eta[test, , drop = FALSE]
      right <- pairs <- 0
      for (i in seq_len(nrow(y))) {
        w <- weights[test][i] * weights[test] * follows(y, i)
        right <- right + colSums(w * (1 + sign(rep(eta[i, ], each = nrow(y)) - eta)) / 2)
        pairs <- pairs + sum(w)
      }
      need(pairs > 0, "a fold has no pair of rows for the measure ", label, "; use fewer folds")
      matrix(right / pairs, nrow(y), ncol(eta), byrow = TRUE)
    })
  }

  has_any <- function(marks, level) tabulate(level[marks], nlevels(level)) > 0

  one_column <- function(y, name) {
    need(NCOL(y) == 1, name, " needs one value for each row of x")
    y <- as.vector(as_numbers(y, name))
    refuse_rows(!is.finite(y), name, " has missing or infinite values, first")
    y
  }

  # folds.R ----

  check_folds <- function(foldid, nfolds, given) {
    if (is.null(foldid)) foldid <- draw_folds(nfolds, given)
    need(length(foldid) == nrow(given$y) && !anyNA(foldid), "foldid must label every row")
    foldid <- factor(foldid)
    counted <- given$weights > 0
    balance <- given$family$balance(given$y)
    needed <- given$family$needed(given$classnames)
    for (fold in levels(foldid)) {
      train <- counted & foldid != fold
      need(any(counted & foldid == fold), "the rows of fold ", fold, " have no weight")
      need(sum(train) > 1, "each fold must leave two rows to train")
      lacking <- names(needed)[!needed %in% balance[train]]
      need(length(lacking) == 0, "fold ", fold, " holds every row of ", lacking[1])
    }
    as.integer(foldid)
  }

  # cv.glmnet's folds, unless that leaves one without weight. The family may balance them.
  draw_folds <- function(nfolds, given) {
    n <- nrow(given$y)
    counted <- given$weights > 0
    need(nfolds %in% 2:sum(counted), "nfolds must be from 2 to the number of rows that have weight")
    foldid <- rep(seq_len(nfolds), length.out = n)
    balance <- given$family$balance(given$y)
    if (is.null(balance)) {
      drawn <- sample(foldid)
      if (all(foldid %in% drawn[counted])) {
        return(drawn)
      }
      balance <- numeric(n)
    }
    needed <- given$family$needed(given$classnames)
    sizes <- tabulate(1 + balance[counted], 2)[1 + needed]
    need(
      all(sizes >= nfolds), names(needed)[which.min(sizes)], " has too few rows for ", nfolds,
      " folds: ", min(sizes)
    )
    replace(foldid, order(!counted, balance, sample(n)), foldid)
  }

  # lambda.R ----

  # The values of lambda to try.

  # The smallest lambda that selects nothing, and how many times smaller it must get before the
  # columns of the usual penalty factor enter. A few small factors must not use up the grid.
  lambda_top <- function(data) {
    entry <- function(residual) abs(data$correlate(residual)) / data$factors
    residual <- data$loss$slope(data$null$eta)
    top <- max(entry(residual))
    small <- data$usable & data$factors < 0.3 * stats::median(data$factors[data$usable])
    usual <- 0
    if (any(small)) {
      if (sum(small) < length(residual) / 2) {
        root <- sqrt(data$shares)
        residual <- root * qr.resid(qr(root * data$columns(which(small))), residual / root)
      }
      usual <- max(entry(residual)[!small])
    }
    list(top = if (top > 0) top else 1, head_start = if (usual > 0) max(top / usual, 1) else 1)
  }

  spaced_grid <- function(lambda, data, nlambda, ratio) {
    if (!is.null(lambda)) {
      need(is_positive(lambda), "lambda must be positive")
      return(sort(unique(as.numeric(lambda)), decreasing = TRUE))
    }
    need(nlambda >= 1, "nlambda must be at least 1")
    need(ratio > 0 & ratio < 1, "lambda.min.ratio must lie in (0, 1)")
    start <- lambda_top(data)
    lambda <- start$top * (ratio / start$head_start)^seq(0, 1, length.out = nlambda)
    if (data$family$is_quadratic) {
      return(lambda)
    }
    # The grid ends before the Lasso fits every row. The limit is glmnet's.
    fit <- data$null
    data$always_picasso <- FALSE
    for (i in seq_along(lambda)) {
      fit <- solve_lasso(data, lambda[i], fit)
      if (explained_deviance(data, fit) >= 0.999) {
        return(lambda[seq_len(i - 1)])
      }
    }
    lambda
  }

  # Python's default: so many values a `decade`. The `first` two decades are tried for every setting.
  growing_grid <- function(data, decade) {
    start <- lambda_top(data)
    lead <- round(decade * log10(start$head_start))
    is_wide <- length(data$factors) >= length(data$shares)
    steps <- seq(0, lead + decade * if (data$family$is_quadratic) 6 else 4 - is_wide)
    list(lambda = start$top * 10^(-steps / decade), first = lead + 2 * decade + 1, decade = decade)
  }

  # Whether the last half decade of such a path holds a clearly lower minimum.
  still_falling <- function(errors, decade) {
    earlier <- min(utils::head(errors, -decade / 2))
    is_near_end <- which.min(errors) >= length(errors) - decade %/% 4
    is_near_end && min(errors) < earlier * (1 - 0.005 * sign(earlier))
  }

  # A path that has levelled off over its last half decade would gain nothing by going on.
  warn_at_edge <- function(lambda, errors, best) {
    earlier <- min(errors[1], errors[lambda >= sqrt(10) * min(lambda)])
    if (best == length(lambda) && errors[best] < earlier - 0.005 * abs(earlier)) {
      warning(
        "the error is lowest at the edge of the grid, at its smallest lambda (",
        signif(lambda[best], 4), "), and still falling. Go further down with a smaller lambda or ",
        "lambda.min.ratio, or leave both out and use tuning = \"cutoffs\"",
        call. = FALSE
      )
    }
  }

  # The share of the null fit's deviance that a fit explains.
  explained_deviance <- function(data, fit) {
    if (length(fit$at) == 0 && is.null(data$plain)) {
      return(0)
    }
    eta <- drop(data$free %*% fit$own + data$columns(fit$at) %*% fit$b)
    # With squared error, a background leaves the whitened residual whitened once more.
    if (!is.null(data$whiten)) eta <- drop(data$y - data$whiten(data$y - eta))
    1 - data$loss$value(eta) / null_loss(data)
  }

  null_loss <- function(data) {
    if (is.null(data$plain)) data$loss$value(data$null$eta) else null_loss(data$plain)
  }

  # levels.R ----

  # Levels of covariates to which a fold's training rows give no effect, or no finite one.

  # A covariate has levels if it is text, or has two values. `patterns` holds its columns at each
  # level. A level is `known` if these rows give it a finite effect.
  covariate_levels <- function(given, name, rows) {
    x <- given$fixed[, given$covariates[[name]], drop = FALSE]
    labels <- given$levels[[name]]
    if (is.null(labels)) {
      labels <- sort(unique(x[, 1]))
      patterns <- cbind(labels)
      codes <- match(x, labels)
    } else {
      patterns <- diag(length(labels))
      codes <- max.col(x, "first")
    }
    if (ncol(x) == 1 && length(labels) != 2) {
      return(NULL)
    }
    present <- seq_along(labels) %in% codes[rows]
    in_rows <- factor(codes[rows], seq_along(labels))
    finite <- present & given$family$finite(given$y[rows, , drop = FALSE], in_rows)
    list(
      labels = labels, patterns = patterns, codes = codes, infinite = present & !finite,
      known = if (any(finite)) finite else present
    )
  }

  # The covariates, with each held-out row of an unknown level at the average of the known ones.
  # `moved` has a column that marks those rows, for each such level.
  at_known_levels <- function(given, test) {
    x <- given$fixed
    moved <- x[, 0, drop = FALSE]
    for (name in names(given$covariates)) {
      levels <- covariate_levels(given, name, !test & given$weights > 0)
      for (level in which(levels$known %in% FALSE)) {
        rows <- test & levels$codes == level
        average <- colMeans(levels$patterns[levels$known, , drop = FALSE])
        x[rows, given$covariates[[name]]] <- rep(average, each = sum(rows))
        moved <- cbind(moved, rows)
      }
    }
    list(fixed = x, moved = moved)
  }

  # To choose settings, such a level gets its effect from its own held-out rows.
  with_new_levels <- function(given, test, link, moved) {
    if (length(given$covariates) == 0) {
      return(link)
    }
    rows <- given$weights > 0
    fixed <- given$fixed[rows, c(if (given$intercept) 1, unlist(given$covariates)), drop = FALSE]
    train <- fixed[!test[rows], , drop = FALSE]
    slopes <- qr.coef(qr(train), train)
    new <- (fixed - fixed %*% replace(slopes, is.na(slopes), 0)) * test[rows]
    new <- new[, rms(new) > 1e-5 * rms(fixed), drop = FALSE]
    basis <- qr(cbind(moved[rows, , drop = FALSE], new))
    if (basis$rank > 0) {
      new <- qr.Q(basis)[, seq_len(basis$rank), drop = FALSE]
      weights <- given$weights[rows]
      loss <- given$family$loss(given$y[rows, , drop = FALSE], weights / sum(weights))
      link[rows, ] <- apply(link[rows, , drop = FALSE], 2, function(eta) {
        eta + new %*% fit_unpenalized(loss, new, eta)
      })
    }
    link
  }

  # plot.R ----

  # The coefficient paths, with the number of non-zeros along the top.
  plot.sppcso <- function(x, xlab = NULL, ylab = "Coefficients", ...,
                          xvar = c("lambda", "norm", "dev"), label = FALSE) {
    beta <- x$beta * is_penalized(x)
    axis <- switch(match.arg(xvar),
      lambda = list(at = log(x$lambda), label = expression(log(lambda))),
      norm = list(at = colSums(abs(beta)), label = "L1 norm"),
      dev = list(at = x$dev.ratio, label = "Share of deviance explained")
    )
    beta <- beta[rowSums(beta != 0) > 0 | all(beta == 0), , drop = FALSE]
    style <- list(type = if (length(x$lambda) > 1) "l" else "p", lty = 1, pch = 20)
    do.call(graphics::matplot, quote = TRUE, c(
      list(axis$at, t(beta), xlab = if (is.null(xlab)) axis$label else xlab, ylab = ylab),
      utils::modifyList(style, list(...))
    ))
    graphics::axis(3, axis$at, x$df, tick = FALSE, line = -0.5)
    if (label) {
      end <- ncol(beta)
      side <- if (axis$at[end] < axis$at[1]) 0 else 1
      graphics::text(axis$at[end], beta[, end], rownames(beta), adj = c(side, -0.3), cex = 0.6)
    }
    invisible(x)
  }

  # The error at the best theta, with its standard error; other thetas are grey.
  plot.cv.sppcso <- function(x, xlab = expression(log(lambda)),
                             ylab = NULL,
                             ylim = range(x$cvlo, x$cvup), ...) {
    if (is.null(ylab)) ylab <- measure_name(x)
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

  # predict.R ----

  predict.sppcso <- function(object, newx, s = NULL, type = "link", ..., newoffset = NULL,
                             times = NULL, newstrata = NULL) {
    type <- match.arg(
      type, c("link", "response", "class", "survival", "median", "coefficients", "nonzero", "effects")
    )
    need(is.null(times) == (type != "survival"), "type = \"survival\" and times go together")
    model <- model_at(object, s, ...)
    p <- nrow(model$beta)
    levels <- lapply(model$level.effects, function(effects) rownames(as.matrix(effects)))
    if (type == "coefficients") {
      return(coefficients_of(model))
    }
    if (type == "nonzero") {
      background <- model$background.beta
      background <- if (is.null(background)) 0 else cbind(background)[, model$at]
      selected <- model$all[1 + seq_len(p), , drop = FALSE] != c(background) & is_penalized(model)
      return(lapply(asplit(selected, 2), which))
    }
    if (type == "effects") {
      return(lapply(level_places(levels, p), function(rows) model$all[rows, , drop = FALSE]))
    }
    need(!missing(newx), "give the rows to predict as newx")
    check_row_names(newx, newoffset = newoffset, newstrata = newstrata)
    link <- new_link(model, newx, levels)
    link <- link + check_new_offset(model, newoffset, nrow(link))
    switch(type,
      link = link,
      response = replace(link, TRUE, family_of(model)$mean(link)),
      class = predicted_classes(model, link),
      survival = survival_curves(model, link, times, newstrata),
      median = median_times(model, link, newstrata)
    )
  }

  predict.cv.sppcso <- function(object, newx, s = "lambda.min", ...) {
    if (missing(s) && !is.null(list(...)[["lambda"]])) s <- NULL
    predict.sppcso(tuned_fit(object), newx, s, ...)
  }

  is_penalized <- function(model) !rownames(model$beta) %in% model$covariates

  predicted_classes <- function(model, link) {
    need(!is.null(model$classnames), "type = \"class\" needs a binomial model")
    array(model$classnames[1 + (link > 0)], dim(link), dimnames(link))
  }

  # A missing value spoils only the predictions that use its column.
  new_link <- function(model, newx, levels) {
    for (name in names(levels)) {
      need(
        is.data.frame(newx) && name %in% names(newx),
        "newx must be a data frame with the text covariate ", name
      )
      values <- as.character(newx[[name]])
      unseen <- !values %in% c(levels[[name]], NA)
      refuse_rows(unseen, name, " has the level \"", values[unseen][1], "\", unseen in training,")
    }
    dummies <- indicators(newx, levels)
    for (name in names(levels)) newx[[name]] <- numeric(nrow(newx))
    p <- nrow(model$beta)
    used <- which(rowSums(model$all[1 + seq_len(p), , drop = FALSE] != 0) > 0)
    x <- prepare_rows(match_columns(newx, model$xnames, p), model$preprocess, is_penalized(model))
    x <- as.matrix(x[, used, drop = FALSE])
    # A model from Python may fill missing values.
    fill <- if (model$format == 1) model[["fill"]] else model$fill.values
    if (!is.null(fill)) x[is.na(x)] <- fill[used][col(x)[is.na(x)]]
    x <- cbind(rep(1, nrow(x)), x, matrix(as.numeric(dummies), nrow(x), sum(lengths(levels))))
    b <- model$all[c(1, 1 + used, unlist(level_places(levels, p))), , drop = FALSE]
    link <- replace(x, !is.finite(x), 0) %*% b
    replace(link, (!is.finite(x)) %*% (b != 0) > 0, NA)
  }

  # By name when both sides have names, else by position.
  match_columns <- function(newx, xnames, p) {
    if (is.null(dim(newx)) && p > 1) newx <- t(as_numbers(newx, "newx"))
    has_all <- length(xnames) > 0 & all(xnames %in% names(newx))
    if (is.data.frame(newx) && has_all) newx <- newx[names(newx) %in% xnames]
    newx <- as_numbers(newx, "newx")
    given <- colnames(newx)
    if (min(length(xnames), length(given)) > 0 && !identical(given, xnames)) {
      absent <- setdiff(xnames, given)
      need(length(absent) == 0, "newx lacks ", toString(absent, width = 200))
      need(
        !anyDuplicated(xnames) && !anyDuplicated(given[given %in% xnames]),
        "columns with repeated names cannot be matched"
      )
      newx <- newx[, xnames, drop = FALSE]
    }
    need(ncol(newx) == p, "newx must have ", p, " columns")
    newx
  }

  # prepare.R ----

  # A model from Python may have steps that prepare each raw row. They spare the covariates.
  prepare_rows <- function(x, steps, columns) {
    if (length(steps) == 0) {
      return(x)
    }
    centred <- function(v) v - rowMeans(v)
    x <- as.matrix(x)
    v <- x[, columns, drop = FALSE]
    for (step in steps) {
      if (step %in% c("log", "cpm", "clr")) {
        refuse_rows(v < 0 & !is.na(v), "the step ", step, " cannot take the negative value")
      }
      is_whole <- !is.na(rowSums(v))
      v <- switch(step,
        log = log1p(v) / log(2),
        cpm = 1e6 * v / rowSums(v),
        clr = centred(log(warn_if_swamped(v) + 0.5)),
        snv = centred(v) / spread(v),
        derivative = levelled(derivative(v, 1), v),
        derivative2 = levelled(derivative(v, 2), v),
        stop("the step ", step, " needs a newer sppcso", call. = FALSE)
      )
      if (step != "log") {
        refuse_rows(!is_whole, "the step ", step, " needs whole rows, but a value is missing")
        refuse_rows(is.na(rowSums(v)), "the step ", step, " finds only zeros, or one value,")
      }
    }
    x[, columns] <- v
    x
  }

  warn_if_swamped <- function(v) {
    if (isTRUE(stats::median(v[v > 0]) < 0.5)) {
      warning("the step clr is for counts, and its 0.5 swamps these small values", call. = FALSE)
    }
    v
  }

  # Each row's standard deviation, and NA for one that varies by rounding alone.
  spread <- function(v, source = v) {
    sd <- apply(v, 1, stats::sd)
    replace(sd, which(sd <= constant_below(apply(abs(source), 1, max))), NA)
  }

  # Rows that vary only by the rounding of their `source` are made constant.
  levelled <- function(v, source) {
    flat <- is.na(spread(v, source))
    v[flat, ] <- v[flat, 1]
    v
  }

  # Savitzky and Golay's: that of a parabola through the nearest 11 columns.
  derivative <- function(v, order) {
    found <- v
    for (j in seq_len(ncol(v))) {
      window <- min(max(j - 5, 1), ncol(v) - 10) + 0:10
      weights <- qr.solve(outer(window - j, 0:2, "^"), diag(11))[1 + order, ]
      found[, j] <- factorial(order) * v[, window, drop = FALSE] %*% weights
    }
    found
  }

  # print.R ----

  print.sppcso <- function(x, digits = 4, ...) {
    cat(heading(x), "\n", sep = "")
    path <- data.frame(Df = x$df)
    if (!anyNA(x$dev.ratio)) path$`%Dev` <- round(100 * x$dev.ratio, 2)
    path$Lambda <- signif(x$lambda, digits)
    print(path)
    invisible(x)
  }

  print.cv.sppcso <- function(x, digits = 4, ...) {
    measure <- sub("^(.[a-z])", "\\L\\1", measure_name(x), perl = TRUE)
    cat(heading(x$sppcso.fit), "Measure: ", measure, " over ", max(x$foldid), " folds\n\n", sep = "")
    i <- x$index
    print(digits = digits, data.frame(
      Lambda = x$lambda[i], Index = i, Measure = x$cvm[i], SE = x$cvsd[i],
      Nonzero = x$nzero[i], row.names = names(i)
    ))
    cat("\ncoef and predict use lambda.min unless given s.\n")
    invisible(x)
  }

  heading <- function(fit) {
    title <- if (is.null(fit$method)) "SPPCSO" else fit$method
    stages <- Filter(function(name) isTRUE(fit[[name]] > 0), c("concave", "relax", "background"))
    fit[stages] <- lapply(fit[stages], signif, 3)
    settings <- unlist(fit[c("theta", "cutoff", stages)])
    classes <- fit$classnames
    paste0(collapse = "", c(
      toString(c(title, sprintf("%s = %s", names(settings), settings))),
      if (length(classes) > 0) sprintf("Case: %s; control: %s", classes[2], classes[1]),
      if (length(fit$covariates) > 0) paste("Covariates:", toString(fit$covariates, width = 200))
    ), "\n")
  }

  measure_name <- function(cv) {
    c(cv[["name"]], family_of(cv$sppcso.fit)$measures[[1]]$label)[1]
  }

  # search.R ----

  # Cross-validation: the held-out errors, and the choice among them.

  # A search for each background, all on the same folds.
  search_backgrounds <- function(given, data, foldid, plan, measure) {
    h <- plan$background
    if (identical(h, "auto") && !is.null(why_too_large(data))) {
      warning("the tuning goes without a background: ", why_too_large(data), call. = FALSE)
      h <- 0
    }
    tests <- lapply(seq_len(max(foldid)), function(k) foldid == k & given$weights > 0)
    of_fold <- function(k) standardize(given, !tests[[k]], always_picasso = FALSE)
    folds <- list(id = foldid, tests = tests, data = of_fold)
    if (!is.numeric(h) || any(h > 0)) {
      refuse_if_too_large(data)
      data <- with_components(data)
      folds$data <- kept(function(k) with_components(of_fold(k)), tests)
    }
    h <- if (is.numeric(h)) unique(h) else c(0, background_candidates(given, data, folds))
    # Beside a background, a walk ends once its models hold more columns than half the rows.
    most <- if (any(h > 0) && plan$walks) length(data$shares) / 2 else Inf
    lapply(h, function(value) search_at(given, data, folds, plan, value, most, measure))
  }

  # The same function of a fold's number, worked out once.
  kept <- function(of_fold, tests) {
    values <- lapply(seq_along(tests), of_fold)
    function(k) values[[k]]
  }

  search_at <- function(given, data, folds, plan, h, most, measure) {
    data <- with_background(data, h)
    grid <- if (plan$decade > 0) growing_grid(data, plan$decade) else list(
      lambda = spaced_grid(plan$lambda, data, plan$nlambda, plan$lambda.min.ratio), first = Inf
    )
    if (h > 0) {
      folds$data <- kept(function(k) with_background(folds$data(k), h), folds$tests)
      plan$settings <- plan$beside_background
    }
    if (h > 0 && is.null(plan$lambda)) { # so that the background alone is a candidate
      tops <- vapply(seq_along(folds$tests), function(k) lambda_top(folds$data(k))$top, 0)
      grid$lambda <- grid$lambda / grid$lambda[1] * max(grid$lambda[1], tops)
    }
    grid$most <- most
    # With a background, the concave passes make a likelihood far too sure.
    is_plain <- all(h > 0, plan$is_auto, !given$family$is_quadratic)
    stages <- if (is_plain) lapply(plan$stages, `[`, 1) else plan$stages
    paths <- expand.grid(c(stages, list(setting = seq_len(nrow(plan$settings)))))
    paths <- cbind(paths, plan$settings[paths$setting, ], row.names = NULL)
    curves <- new_curves(given, folds, grid$lambda, paths, measure)
    if (plan$walks) walk(curves, grid, paths, h) else try_all(curves, grid, paths)
    run <- curves$results()
    run$search$background <- h
    # A default grid of another family ends, by design, before a fit explains every row.
    is_whole <- any(!is.null(plan$lambda), plan$decade == 0 & length(grid$lambda) == plan$nlambda)
    c(run, list(
      best = choose_point(run, folds$id, given$weights, measure$sign, any(unlist(plan$stages) > 0)),
      could_go_on = most == Inf && any(is_whole, given$family$is_quadratic)
    ))
  }

  # After the grid's first values, a path goes on by half a decade at a time while its error falls.
  try_all <- function(curves, grid, paths) {
    going <- seq_len(nrow(paths))
    steps <- seq_len(min(grid$first, length(grid$lambda)))
    while (length(going) > 0) {
      curves$evaluate(steps, going)
      steps <- intersect(max(steps) + 1:10, seq_along(grid$lambda))
      falls <- function(path) length(steps) > 0 && still_falling(curves$of(path)$error, grid$decade)
      going <- Filter(falls, going)
    }
  }

  # The held-out errors of the `paths`, which are filled in as a search asks for some of their steps.
  new_curves <- function(given, folds, lambda, paths, measure) {
    points <- NULL
    found <- list()
    # For each fold, its fits at the steps that were solved last.
    nears <- rep(list(vector("list", length(lambda))), length(folds$tests))
    evaluate <- function(steps, going) {
      new <- expand.grid(step = steps, path = going, nzero = 0)
      loss <- predicted <- matrix(0, length(folds$id), nrow(new))
      for (k in seq_along(nears)) {
        data <- folds$data(k)
        solved <- fit_fold(data, lambda[steps], paths[going, ], nearest_fits(nears[[k]], steps[1]))
        last <- max(steps)
        solved$near$seconds <- c(solved$near$seconds, nears[[k]][[last]]$seconds)
        nears[[k]][[last]] <<- solved$near[c("lasso", "seconds")]
        held <- held_out(given, folds$tests[[k]], data, solved$fits, measure)
        predicted[folds$tests[[k]], ] <- held$link
        loss[folds$tests[[k]], ] <- held$loss
        new$nzero <- new$nzero + held$nzero
      }
      new$nzero <- new$nzero / length(nears)
      new$error <- measure$sign * colSums(given$weights * loss) / sum(given$weights)
      new$cvsd <- standard_errors(loss, folds$id, given$weights)
      points <<- rbind(points, new)
      found <<- c(found, list(list(loss = loss, predicted = predicted)))
    }
    of <- function(path) {
      own <- points[points$path == path, ]
      own[order(own$step), ]
    }
    # `search` has a row for each point that was tried, and `loss` and `predicted` a column. Lambda
    # varies fastest, then theta, relax, the cutoff and concave.
    results <- function() {
      settings <- paths[c("theta", "relax", "cutoff", "concave")]
      ranks <- lapply(rev(settings), function(v) match(v, unique(v))[points$path])
      at <- do.call(order, c(ranks, list(points$step)))
      search <- data.frame(
        lambda = lambda[points$step], settings[points$path, ], cvm = measure$sign * points$error,
        points[c("cvsd", "nzero")]
      )
      joined <- function(name) do.call(cbind, lapply(found, `[[`, name))[, at, drop = FALSE]
      search <- data.frame(search[at, ], row.names = NULL)
      list(search = search, loss = joined("loss"), predicted = joined("predicted"))
    }
    list(evaluate = evaluate, of = of, results = results)
  }

  # The first Lasso, and each setting's second, from the nearest step that has one.
  nearest_fits <- function(nears, step) {
    solved <- which(lengths(nears) > 0)
    nears <- nears[solved[order(abs(solved - step))]]
    if (length(nears) > 0) {
      list(lasso = nears[[1]]$lasso, seconds = do.call(c, lapply(nears, `[[`, "seconds")))
    }
  }

  # A fold learns everything from its training rows. There is a fit for each lambda of each path.
  # `near` holds the fold's nearest fits, from which these start.
  fit_fold <- function(data, lambda, paths, near) {
    used <- lapply(paths[c("relax", "concave", "setting")], unique)
    keys <- as.character(used$setting)
    if (!is.null(near)) {
      near$seconds[setdiff(keys, names(near$seconds))] <- near$seconds[1]
      near$seconds <- near$seconds[keys]
    }
    settings <- lapply(stats::setNames(used$setting, keys), function(k) {
      as.list(paths[match(k, paths$setting), c("theta", "cutoff")])
    })
    solved <- fit_path(data, lambda, settings, used$concave, used$relax, near)
    places <- array(seq_len(prod(lengths(used))), lengths(used))
    places <- places[do.call(cbind, Map(match, paths[names(used)], used))]
    fits <- lapply(places, function(k) lapply(solved$steps, function(step) step$models[[k]]))
    fits <- unlist(fits, recursive = FALSE)
    warn_if_inexact(vapply(fits, `[[`, 0, "violation"))
    list(fits = fits, near = solved$near)
  }

  # The `link` and the `loss` of the test rows, with a column for each fit.
  held_out <- function(given, test, data, fits, measure) {
    found <- in_user_units(data, fits)
    known <- at_known_levels(given, test)
    link <- link_of(found, given$x, known$fixed)
    completed <- with_new_levels(given, test, link, known$moved)
    loss <- measure$score(given$y, completed, given$weights, test)
    list(link = link[test, ], loss = loss, nzero = found$df)
  }

  # As in cv.glmnet: over the folds by their weight, or over the rows if the folds are tiny.
  standard_errors <- function(loss, foldid, weights, by_fold = sum(weights > 0) >= 3 * max(foldid)) {
    rows <- weights > 0
    unit <- if (by_fold) foldid[rows] else which(rows)
    size <- rowsum(weights[rows], unit)[, 1]
    means <- rowsum(weights[rows] * loss[rows, , drop = FALSE], unit) / size
    deviations <- sweep(means, 2, colSums(size * means) / sum(size))
    sqrt(colSums(size * deviations^2) / sum(size) / (length(size) - 1))
  }

  # The best point of the largest cutoff that is within one standard error of the best of all. With
  # a further stage, that is the standard error of the two points' difference, fold by fold.
  choose_point <- function(run, foldid, weights, sign, has_stages) {
    search <- run$search
    errors <- sign * search$cvm
    best <- lowest(errors)
    for (cutoff in sort(unique(search$cutoff), decreasing = TRUE)) {
      point <- lowest(ifelse(search$cutoff == cutoff, errors, Inf))
      margin <- search$cvsd[best]
      if (has_stages) {
        margin <- standard_errors(cbind(run$loss[, point] - run$loss[, best]), foldid, weights, TRUE)
      }
      if (errors[point] <= errors[best] + margin) break
    }
    point
  }

  # Of errors that differ by rounding alone, the first wins.
  lowest <- function(v) which(v - min(v) <= 1e-9 * abs(min(v)))[1]

  # solve.R ----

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

  # spells.R ----

  # Cox's model with strata or entry times, whose risk sets are not nested. y goes on from the time
  # and the event with the entry time, which is -Inf where there is none, and the stratum's number.

  with_spells <- function(y) if (ncol(y) == 2) cbind(y, -Inf, 1) else y

  # A slot is a time at which a stratum has events. They go stratum by stratum, and so each row is at
  # risk in one run of them: in those after its `first`, up to its `end`.
  spells <- function(y) {
    y <- with_spells(y)
    events <- which(y[, 2] == 1)
    times <- sort(unique(y[events, 1]))
    key <- function(values) y[, 4] * (length(times) + 1) + findInterval(values, times)
    keys <- sort(unique(key(y[, 1])[events]))
    end <- findInterval(key(y[, 1]), keys)
    list(
      events = events, first = findInterval(key(y[, 3]), keys), end = end, slot = end[events],
      times = times[keys %% (length(times) + 1)], strata = keys %/% (length(times) + 1)
    )
  }

  # A binary tree stands over the slots. A row's spell is a few of its nodes, and a risk set is the
  # nodes above one slot. So no sum needs a subtraction. The events of a slot form a further node.
  spell_tree <- function(spans, left) {
    depth <- ceiling(log2(length(spans$times) + 1))
    low <- spans$first + 2^depth
    high <- spans$end + 2^depth - (seq_along(low) %in% spans$events)
    nodes <- tied <- 2^(depth + 1) + spans$slot
    rows <- spans$events
    for (level in 0:depth) {
      at_low <- which(low < high & low %% 2 == 1)
      at_high <- which(low < high & high %% 2 == 1)
      nodes <- c(nodes, low[at_low], high[at_high] - 1)
      rows <- c(rows, at_low, at_high)
      low <- (low + 1) %/% 2
      high <- high %/% 2
    }
    used <- unique(nodes)
    above <- cbind(tied, outer(2^depth + spans$slot - 1, 2^(0:depth), "%/%"))
    is_used <- above %in% used
    list(
      nodes = list(to = match(nodes, used), from = rows, factor = 0),
      sets = list(
        to = row(above)[is_used], from = match(above[is_used], used),
        factor = ifelse(col(above) == 1, log(left), 0)[is_used]
      )
    )
  }

  # The logarithms of the sums that `links` make of exp(logs), and each link's share of its sum.
  log_sums <- function(links, logs) {
    terms <- logs[links$from] + links$factor
    rising <- order(terms)
    top <- replace(numeric(), links$to[rising], terms[rising])
    terms <- exp(terms - top[links$to])
    sums <- c(rowsum(terms, links$to))
    list(total = log(sums) + top, shares = terms / sums[links$to])
  }

  spell_likelihood <- function(y, shares) {
    spans <- spells(y)
    ties <- tabulate(spans$slot)[spans$slot]
    tied_weight <- c(rowsum(shares[spans$events], spans$slot))[spans$slot]
    deaths <- tied_weight / ties
    turn <- rank(spans$slot, ties.method = "first") - rank(spans$slot, ties.method = "min")
    left <- 1 - turn / ties
    tree <- spell_tree(spans, left)

    risk_sets <- function(eta) {
      nodes <- log_sums(tree$nodes, eta + log(shares))
      c(log_sums(tree$sets, nodes$total), list(in_nodes = nodes$shares))
    }
    expected <- function(sets) {
      by_node <- rowsum(sets$shares * deaths[tree$sets$to], tree$sets$from)
      by_piece <- sets$in_nodes * by_node[tree$nodes$to]
      c(rowsum(c(by_piece, 0 * shares), c(tree$nodes$from, seq_along(shares))))
    }
    list(
      kappa = sum(shares * y[, 2]), guess = 0,
      value = function(eta) {
        sum(deaths * (risk_sets(eta)$total - log(left * tied_weight))) - sum(shares * y[, 2] * eta)
      },
      slope = function(eta) shares * y[, 2] - expected(risk_sets(eta)),
      hessian = function(eta, x) {
        sets <- risk_sets(eta)
        means <- rowsum(sets$in_nodes * x[tree$nodes$from, , drop = FALSE], tree$nodes$to)
        means <- rowsum(sets$shares * means[tree$sets$from, , drop = FALSE], tree$sets$to)
        crossprod(sqrt(pmax(expected(sets), 1e-12 * shares)) * x) - crossprod(sqrt(deaths) * means)
      },
      # The logarithm of each stratum's cumulative hazard, at each of its slots.
      baseline = function(eta) {
        in_slots <- list(to = spans$slot, from = seq_along(deaths), factor = log(deaths))
        steps <- log_sums(in_slots, -risk_sets(eta)$total)$total
        stats::ave(steps, spans$strata, FUN = function(logs) {
          running <- running_sums(logs, matrix(1, length(logs)))
          log(running$sums[, 1]) + running$level
        })
      }
    )
  }

  # Two levels can be compared if each is at risk at an event of the other, or if a chain of levels
  # makes them so. Of such sets that meet, that with the most events counts.
  comparable_levels <- function(y, level) {
    spans <- spells(y)
    slots <- seq_along(spans$times)
    count <- function(rows, values) unclass(table(factor(values, c(0, slots)), level[rows]))
    events <- count(spans$events, spans$slot)[-1, , drop = FALSE]
    at_risk <- apply(count(TRUE, spans$first) - count(TRUE, spans$end), 2, cumsum)
    closure <- function(links) {
      for (turn in 0:log2(nrow(links))) links <- links %*% links > 0
      links
    }
    meets <- crossprod(events, at_risk[slots, , drop = FALSE]) + diag(nlevels(level)) > 0
    strong <- closure(meets) & t(closure(meets))
    sizes <- drop(strong %*% colSums(events))
    leader <- max.col(t(closure(meets | t(meets)) * (1 + sizes)), "first")
    strong[cbind(seq_along(sizes), leader)] & sizes > 0
  }

  # sppcso.R ----

  # Fit at each lambda, largest first. As lm does, the fit keeps its data, so that coef and
  # predict can refit at any other lambda.
  sppcso <- function(x, y, lambda = NULL, theta = 0.99, cutoff = 1,
                     intercept = TRUE, nlambda = 100, lambda.min.ratio = 0.01,
                     weights = NULL, covariates = NULL, penalty.factor = NULL,
                     relax = 0, family = "gaussian", concave = 0, offset = NULL,
                     background = 0) {
    given <- check_data(x, y, intercept, weights, covariates, penalty.factor, family, offset)
    relax <- values_of(relax, NA)
    concave <- values_of(concave, 1 / 3)
    check_settings(theta, cutoff, concave, relax, given$family)
    need(
      all(lengths(list(theta, cutoff, concave, relax)) == 1),
      "give one theta, cutoff and relax, and one concave, or tune them with cv.sppcso"
    )
    background <- values_of(background, NA)
    need(
      length(background) == 1 && is_background(background),
      "background must be one number of 0 or more; only cv.sppcso tunes it"
    )
    data <- standardize(given)
    check_covariates(given, data)
    if (background > 0) {
      refuse_if_too_large(data)
      data <- with_background(with_components(data), background)
    }
    lambda <- spaced_grid(lambda, data, nlambda, lambda.min.ratio)
    setting <- list(theta = theta, cutoff = cutoff)
    steps <- fit_path(data, lambda, list(setting), concave, relax)$steps

    fit <- c(describe_path(given, data, steps, setting), setting, list(
      lambda = lambda, concave = concave, relax = relax, background = background,
      intercept = intercept,
      family = given$family$name, classnames = given$classnames, offset = !is.null(offset),
      nobs = nrow(given$x), total.weight = data$total_weight, penalty.factor = penalty.factor,
      xnames = given$xnames, covariates = as.character(names(given$covariates)),
      x.mean = stats::setNames(data$means, given$xnames),
      x.scale = stats::setNames(data$scale, given$xnames), call = match.call(),
      versions = list(R = format(getRversion()), picasso = unname(getNamespaceVersion("picasso")))
    ))
    if (!is.null(offset)) fit$offset.range <- range(data$y[, 2])
    warn_if_inexact(fit$kkt.violation)
    options <- list(weights = weights, covariates = covariates, penalty.factor = penalty.factor)
    options$offset <- offset
    options$concave <- if (concave > 0) concave
    options$background <- if (background > 0) background
    structure(c(fit, stored_fields(fit, given, x, y, options)), class = "sppcso")
  }

  # The fields of a model that change with lambda.
  describe_path <- function(given, data, steps, setting) {
    fits <- lapply(steps, function(step) step$models[[1]])
    found <- in_user_units(data, fits)
    p <- ncol(given$x)
    b <- matrix(0, max(1 + p, given$places), length(fits))
    b[1 + found$at, ] <- found$beta
    b[given$places, ] <- found$fixed
    block <- function(values, labels) {
      matrix(values, length(labels), dimnames = list(labels, paste0("s", seq_along(fits) - 1)))
    }
    effects <- Map(function(levels, rows) {
      if (length(fits) == 1) stats::setNames(b[rows], levels) else block(b[rows, ], levels)
    }, given$levels, level_places(given$levels, p))
    supports <- lapply(steps, function(step) data$first %in% step$support)
    # Each copy of a selected column adds an eigenvalue of 0.
    d <- Map(function(step, kept) c(step$d, numeric(sum(kept) - length(step$d))), steps, supports)
    background <- if (!is.null(found$background)) {
      list(background.beta = block(found$background, given$labels))
    }
    c(baseline_hazard(given, data, found), background, list(
      a0 = b[1, ], beta = block(b[1 + seq_len(p), ], given$labels), level.effects = effects,
      lasso.support = block(unlist(supports), given$labels), df = found$df,
      dev.ratio = vapply(fits, explained_deviance, 0, data = data),
      nulldev = 2 * data$total_weight * null_loss(data),
      kkt.violation = vapply(fits, `[[`, 0, "violation"), eigenvalues = d,
      shrinkage = lapply(d, function(values) values / (values + lift(data, values, setting)))
    ))
  }

  baseline_hazard <- function(given, data, found) {
    if (is.null(data$loss$baseline)) {
      return(NULL)
    }
    link <- link_of(found, given$x, given$fixed)[given$weights > 0, , drop = FALSE]
    slots <- spells(data$y)
    found <- list(
      event.times = slots$times, follow.up = c(tapply(data$y[, 1], with_spells(data$y)[, 4], max)),
      log.hazard = matrix(apply(link, 2, data$loss$baseline), length(slots$times))
    )
    strata <- if (!is.null(given$strata)) list(strata = given$strata, event.strata = slots$strata)
    lapply(c(found, strata), unname)
  }

  # The format and the data, laid out so that no earlier release can misread them.
  stored_fields <- function(fit, given, x, y, options) {
    # Release 0.1.0 would refit from data$x and data$y without the options, so a fit that has any
    # keeps its data one level down.
    is_newest <- fit$background > 0 || !is.null(given$strata)
    format <- max(given$family$format, 2L * (length(given$levels) > 0), 4L * is_newest)
    data <- if (format == 1 && all(lengths(options) == 0) && fit$relax == 0) {
      list(x = given$x, y = given$y[, 1])
    } else {
      list(arguments = c(list(x = x, y = y, relax = fit$relax, family = fit$family), options))
    }
    # Its predict does not look at the format, but stops at a `fill` that is a symbol.
    c(list(format = format, data = data), if (format > 1) list(fill = quote(needs_a_newer_sppcso.R)))
  }

  # standardize.R ----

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

  # survival-curves.R ----

  # What a Cox model says of new rows beyond their `link`.

  # The place of each row's stratum among the model's.
  new_strata <- function(model, link, newstrata) {
    need(!is.null(model$event.times), "survival curves and medians need a Cox model")
    need(ncol(link) == 1, "survival curves and medians are for one lambda: give s")
    known <- model[["strata"]]
    need(!is.null(known) || is.null(newstrata), "this model has no strata: leave out newstrata")
    if (is.null(known)) {
      return(rep(1, nrow(link)))
    }
    need(!is.null(newstrata), "this model has strata, so give each row's as newstrata")
    labels <- stratum_names(newstrata, nrow(link), "newstrata")
    spelt <- if (anyDuplicated(plain_levels(known))) identity else plain_levels
    places <- match(spelt(labels), spelt(known))
    unseen <- is.na(places)
    refuse_rows(unseen, "newstrata has \"", labels[unseen][1], "\", unseen in training,")
    places
  }

  # R, Python and files spell some labels differently: "TRUE", "True" and "01" are all "1".
  plain_levels <- function(labels) {
    numbers <- suppressWarnings(as.numeric(labels))
    numbers[is.na(numbers)] <- match(tolower(labels[is.na(numbers)]), c("false", "true")) - 1
    ifelse(is.na(numbers), labels, sprintf("%.15g", numbers))
  }

  stratum_baseline <- function(model, stratum) {
    own <- if (is.null(model$event.strata)) TRUE else model$event.strata == stratum
    list(times = model$event.times[own], logs = as.matrix(model$log.hazard)[own, model$at])
  }

  survival_curves <- function(model, link, times, newstrata) {
    strata <- new_strata(model, link, newstrata)
    need(is.numeric(times) && all(times >= 0), "times must be numbers of 0 or more")
    ended <- min(model$follow.up[strata], Inf)
    if (any(times > ended * (1 + same_time))) {
      warning(
        "the time ", max(times), " is after the follow-up ended, at ", signif(ended, 6),
        ", so the last value is repeated. Check that the times have the unit of y",
        call. = FALSE
      )
    }
    logs <- outer(link[, 1], stats::setNames(0 * seq_along(times), times), "+")
    for (stratum in unique(strata)) {
      own <- stratum_baseline(model, stratum)
      baseline <- c(-Inf, own$logs)[1 + findInterval(times * (1 + same_time), own$times)]
      logs[strata == stratum, ] <- outer(link[strata == stratum, 1], baseline, "+")
    }
    exp(-exp(logs))
  }

  median_times <- function(model, link, newstrata) {
    strata <- new_strata(model, link, newstrata)
    for (stratum in unique(strata)) {
      own <- stratum_baseline(model, stratum)
      before <- findInterval(log(log(2)) - link[strata == stratum], own$logs, left.open = TRUE)
      link[strata == stratum] <- own$times[1 + before]
    }
    link
  }

  # walk.R ----

  # The search of tuning = "auto". It takes the very same steps as Python's.

  # Walk down lambda with the leading paths, and then look around their best point. There, each path
  # that differs in one setting goes on to its own minimum.
  walk <- function(curves, grid, paths, h) {
    settings <- paths[c("theta", "cutoff", "concave", "relax")]
    cutoffs <- sort(unique(paths$cutoff), decreasing = TRUE)
    is_first <- paths$concave == paths$concave[1] & paths$relax == paths$relax[1]
    leads <- which(paths$cutoff == cutoffs[length(cutoffs) %/% 2 + 1] & (h == 0 | is_first))
    going <- leads
    for (step in seq_along(grid$lambda)) {
      if (length(going) > 0) curves$evaluate(step, going)
      going <- Filter(function(path) is_worth_going_on(curves$of(path), grid), going)
    }
    tried <- do.call(rbind, lapply(leads, curves$of))
    best <- tried[lowest(tried$error), ]
    differences <- rowSums(settings != settings[rep(best$path, nrow(paths)), ])
    others <- setdiff(which(differences == 1), leads)
    steps <- rep(list(best$step), length(others))
    while (any(lengths(steps) > 0)) {
      for (step in unique(unlist(steps))) {
        curves$evaluate(step, rep(others, lengths(steps))[unlist(steps) == step])
      }
      steps <- lapply(others, function(path) steps_beyond(curves$of(path), grid))
    }
  }

  is_worth_going_on <- function(curve, grid) {
    last <- curve[nrow(curve), ]
    errors <- replace(rep(Inf, last$step), curve$step, curve$error)
    last$nzero <= grid$most && is_near_lowest(curve)[nrow(curve)] &&
      (last$step < grid$first || still_falling(errors, grid$decade))
  }

  # A step up, for the one-standard-error rule, and a step down while that helps.
  steps_beyond <- function(curve, grid) {
    goes_down <- lowest(curve$error) == nrow(curve) && is_worth_going_on(curve, grid)
    steps <- range(curve$step) + c(-1, 1)
    intersect(steps[c(is_near_lowest(curve)[1], goes_down)], seq_along(grid$lambda))
  }

  is_near_lowest <- function(curve) {
    best <- lowest(curve$error)
    curve$error <= curve$error[best] + curve$cvsd[best]
  }

  mget(c(
    "sppcso", "cv.sppcso", "coef.sppcso", "coef.cv.sppcso", "deviance.sppcso",
    "deviance.cv.sppcso", "plot.sppcso", "plot.cv.sppcso", "predict.sppcso",
    "predict.cv.sppcso", "print.sppcso", "print.cv.sppcso"
  ))
})))
