# Tune by cross-validation. cvm, cvsd, lambda.min and lambda.1se are as in cv.glmnet, at the
# chosen settings.
cv.sppcso <- function(x, y, lambda = NULL, theta = c(1:9 / 10, 0.99),
                      cutoff = 1, intercept = TRUE, nfolds = 5, foldid = NULL,
                      nlambda = 100, lambda.min.ratio = 0.01,
                      weights = NULL, covariates = NULL, penalty.factor = NULL,
                      relax = FALSE, family = "gaussian", concave = FALSE, offset = NULL,
                      type.measure = "default", tuning = c("paper", "cutoffs")) {
  given <- check_data(x, y, intercept, weights, covariates, penalty.factor, family, offset)
  tuning <- match.arg(tuning)
  stages <- list(relax = values_of(relax, c(0, 0.5, 1)), concave = values_of(concave, c(0, 1 / 3)))
  check_settings(theta, cutoff, stages$concave, stages$relax, given$family)
  measure <- find_measure(given$family, type.measure)
  check_row_names(x, foldid = foldid)
  foldid <- check_folds(foldid, nfolds, given)
  data <- standardize(given)
  # Errors come before the search. The last fit gives the warnings.
  suppressWarnings(check_covariates(given, data))
  settings <- expand.grid(theta = unname(theta), cutoff = unname(cutoff), stringsAsFactors = FALSE)
  if (tuning == "cutoffs") {
    need(missing(cutoff), "tuning = \"cutoffs\" has its own cutoffs; leave out cutoff")
    settings <- rbind(settings, data.frame(theta = 0.99, cutoff = c(0.3, 0.1, 0.03, 0.003)))
  }
  grows <- all(tuning == "cutoffs", is.null(lambda), missing(nlambda), missing(lambda.min.ratio))
  grid <- if (grows) growing_grid(data) else list(
    lambda = spaced_grid(lambda, data, nlambda, lambda.min.ratio), first = Inf
  )

  held_out <- cross_validate(given, foldid, grid, settings, stages, measure)
  search <- held_out$search
  best <- choose_point(search, held_out$loss, foldid, given$weights, measure$sign)
  chosen <- search[best, ]
  alike <- search$relax == chosen$relax & search$concave == chosen$concave &
    search$cutoff == chosen$cutoff
  path <- which(alike & search$theta == chosen$theta & !duplicated(search[1:5]))
  curve <- search[path, ]
  near_enough <- measure$sign * (curve$cvm - chosen$cvm) <= chosen$cvsd
  index <- c(min = match(chosen$lambda, curve$lambda), `1se` = which(near_enough)[1])
  # A default grid of another family ends, by design, before a fit explains every row.
  is_whole <- !is.null(lambda) || !grows && length(grid$lambda) == nlambda
  if (any(is_whole, given$family$is_quadratic)) {
    warn_at_edge(curve$lambda, measure$sign * curve$cvm, index[["min"]])
  }
  # Any warning on the order of the classes has been given.
  if (!is.null(given$classnames) && is.character(y)) y <- factor(y, given$classnames)
  fit <- sppcso(
    x, y, curve$lambda, chosen$theta, chosen$cutoff, intercept,
    weights = weights, covariates = covariates, penalty.factor = penalty.factor,
    relax = chosen$relax, family = family, concave = chosen$concave, offset = offset
  )
  residuals <- if (given$family$is_quadratic) {
    (given$y[, 1] - held_out$predicted[, path[index]])[given$weights > 0, , drop = FALSE]
  }
  structure(class = "cv.sppcso", list(
    lambda = curve$lambda, cvm = curve$cvm, cvsd = curve$cvsd, cvup = curve$cvm + curve$cvsd,
    cvlo = curve$cvm - curve$cvsd, nzero = fit$df, name = measure$label,
    lambda.min = curve$lambda[index[1]], lambda.1se = curve$lambda[index[2]],
    theta.min = chosen$theta, cutoff.min = chosen$cutoff, relax.min = chosen$relax,
    concave.min = chosen$concave, index = index, foldid = foldid, cv.residuals = residuals,
    sppcso.fit = fit, grid = curves_by_theta(search[alike, ], curve$lambda), search = search,
    tuning = tuning, default.measure = measure$label == given$family$measures[[1]]$label,
    call = match.call()
  ))
}

find_measure <- function(family, name) {
  known <- c(list(default = family$measures[[1]]), family$measures)
  need(
    name %in% names(known),
    "for the family ", family$name, ", type.measure must be one of ", toString(names(known))
  )
  known[[name]]
}

# `search` has a row for each point that was tried, and `loss` and `predicted` a column. After the
# grid's first values, a path goes on by half a decade at a time while its error still falls.
cross_validate <- function(given, foldid, grid, settings, stages, measure) {
  paths <- expand.grid(c(stages, list(setting = seq_len(nrow(settings)))))
  found <- list()
  errors <- vector("list", nrow(paths))
  nears <- vector("list", max(foldid))
  going <- seq_len(nrow(paths))
  levels <- seq_len(min(grid$first, length(grid$lambda)))
  while (length(going) > 0) {
    lambda <- grid$lambda[levels]
    points <- expand.grid(level = levels, path = going)
    loss <- predicted <- matrix(0, length(foldid), nrow(points))
    points$nzero <- 0
    for (fold in seq_along(nears)) {
      test <- foldid == fold & given$weights > 0
      held <- fit_fold(given, test, lambda, settings, stages, paths, going, nears[[fold]])
      nears[[fold]] <- held$near
      predicted[test, ] <- held$link[test, ]
      link <- with_new_levels(given, test, held$link, held$moved)
      loss[test, ] <- measure$score(given$y, link, given$weights, test)
      points$nzero <- points$nzero + held$nzero / length(nears)
    }
    points$cvm <- colSums(given$weights * loss) / sum(given$weights)
    found <- c(found, list(list(points = points, loss = loss, predicted = predicted)))
    errors[going] <- Map(c, errors[going], split(measure$sign * points$cvm, points$path))
    levels <- intersect(max(levels) + 1:10, seq_along(grid$lambda))
    going <- Filter(function(path) length(levels) > 0 && still_falling(errors[[path]]), going)
  }
  joined <- function(name, bind) do.call(bind, lapply(found, `[[`, name))
  points <- joined("points", rbind)
  tried <- paths[points$path, ]
  setting <- settings[tried$setting, ]
  loss <- joined("loss", cbind)
  search <- data.frame(
    lambda = grid$lambda[points$level], theta = setting$theta, relax = tried$relax,
    cutoff = setting$cutoff, concave = tried$concave, cvm = points$cvm,
    cvsd = standard_errors(loss, foldid, given$weights), nzero = points$nzero
  )
  # Lambda varies fastest, then theta, relax, the cutoff and concave.
  at <- do.call(order, lapply(search[5:1], function(v) match(v, unique(v))))
  list(
    search = data.frame(search[at, ], row.names = NULL), loss = loss[, at, drop = FALSE],
    predicted = joined("predicted", cbind)[, at, drop = FALSE]
  )
}

# A fold learns everything from its training rows. `link` has all rows, and a column for each
# lambda of each of the paths that are `going`.
fit_fold <- function(given, test, lambda, settings, stages, paths, going, near) {
  data <- standardize(given, !test, always_picasso = FALSE)
  used <- unique(paths$setting[going])
  if (!is.null(near)) near$seconds <- near$seconds[as.character(used)]
  chosen <- lapply(stats::setNames(used, used), function(k) as.list(settings[k, ]))
  solved <- fit_path(data, lambda, chosen, stages$concave, stages$relax, near)
  fits <- lapply(match(going, which(paths$setting %in% used)), function(k) {
    lapply(solved$steps, function(step) step$models[[k]])
  })
  fits <- unlist(fits, recursive = FALSE)
  warn_if_inexact(vapply(fits, `[[`, 0, "violation"))
  found <- in_user_units(data, fits)
  known <- at_known_levels(given, test)
  link <- link_of(found, given$x, known$fixed)
  list(link = link, moved = known$moved, nzero = colSums(found$beta != 0), near = solved$near)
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
choose_point <- function(search, loss, foldid, weights, sign) {
  errors <- sign * search$cvm
  # Of errors that differ by rounding alone, the first wins.
  lowest <- function(v) which(v - min(v) <= 1e-9 * abs(min(v)))[1]
  best <- lowest(errors)
  for (cutoff in sort(unique(search$cutoff), decreasing = TRUE)) {
    point <- lowest(ifelse(search$cutoff == cutoff, errors, Inf))
    margin <- search$cvsd[best]
    if (any(search$relax > 0 | search$concave > 0)) {
      margin <- standard_errors(cbind(loss[, point] - loss[, best]), foldid, weights, TRUE)
    }
    if (errors[point] <= errors[best] + margin) break
  }
  point
}

curves_by_theta <- function(search, lambda) {
  theta <- unique(search$theta)
  search <- search[search$lambda %in% lambda, ]
  cells <- cbind(match(search$lambda, lambda), match(search$theta, theta))
  empty <- matrix(NA_real_, length(lambda), length(theta))
  curves <- lapply(search[c("cvm", "cvsd", "nzero")], function(v) replace(empty, cells, v))
  c(list(theta = theta), curves)
}
