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
