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
