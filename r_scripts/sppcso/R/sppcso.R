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
