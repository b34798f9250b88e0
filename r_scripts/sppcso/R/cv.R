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
