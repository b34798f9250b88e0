# Models on their way between Python and R. Both sides use sppcso.R's fields.

load_sppcso <- function(path) {
  script <- new.env(parent = baseenv())
  sys.source(path, script, keep.source = FALSE)
  script
}

# Python gives the covariates by position, and each one's levels beside their effects.
build_model <- function(fields) {
  p <- length(fields$beta)
  labels <- if (is.null(fields$xnames)) paste0("V", seq_len(p)) else fields$xnames
  fields$beta <- matrix(fields$beta, dimnames = list(labels, "s0"))
  background <- if (is.null(fields$background.beta)) 0 else fields$background.beta
  fields$df <- length(setdiff(which(fields$beta != background), fields$covariates))
  fields$covariates <- labels[fields$covariates]
  fields$level.effects <- stats::setNames(
    lapply(fields$level.effects, function(entry) stats::setNames(entry$effects, entry$levels)),
    labels[vapply(fields$level.effects, `[[`, 0L, "at")]
  )
  fields <- c(fields, list(dim = c(p, 1L), dev.ratio = NA_real_, call = call(fields$method)))
  if (fields$format == 1) as_glmnet(fields) else as_later_format(fields)
}

# glmnet's fields and classes follow ours, and the object refers to glmnet's
# namespace, which readRDS then loads. So coef and predict work in a new R.
as_glmnet <- function(fields) {
  fields$offset <- FALSE
  if (requireNamespace("glmnet", quietly = TRUE)) fields$methods <- asNamespace("glmnet")
  structure(fields, class = c("sppcso", "elnet", "glmnet"))
}

# glmnet and the sppcso.R of release 0.1.0 would both mispredict a later format. The first is
# kept away by the class, and the second stops at a `fill` that is a symbol.
as_later_format <- function(fields) {
  fields["fill.values"] <- fields["fill"]
  fields$fill <- quote(needs_a_newer_sppcso.R)
  structure(fields, class = "sppcso")
}

# Registered methods are found without a place in the workspace or search path.
live_model <- function(fields, script_path) {
  script <- load_sppcso(script_path)
  for (generic in c("coef", "predict", "print", "plot", "deviance")) {
    registerS3method(generic, "sppcso", script[[paste0(generic, ".sppcso")]], asNamespace("stats"))
  }
  build_model(fields)
}

serialized_model <- function(fields) serialize(build_model(fields), NULL)

# The fields that Python needs, at one lambda; or why there are none.
read_model <- function(path, s, script_path) {
  saved <- tryCatch(suppressWarnings(readRDS(path)), error = identity)
  if (inherits(saved, "error")) {
    return(list(problem = paste("R cannot read it:", conditionMessage(saved))))
  }
  if (!inherits(saved, c("sppcso", "cv.sppcso"))) {
    return(list(problem = paste0("it holds an R ", class(saved)[1], ", not an sppcso model")))
  }
  tryCatch(
    describe_model(saved, s, load_sppcso(script_path)),
    error = function(condition) list(problem = conditionMessage(condition))
  )
}

describe_model <- function(saved, s, script) {
  cv <- if (inherits(saved, "cv.sppcso")) saved
  fit <- if (is.null(cv)) saved else cv$sppcso.fit
  if (!isTRUE(fit$format %in% 1:4)) {
    stop("its format is not version 1 to 4; a newer sppcso-r may read it")
  }
  check_fit(fit, cv)
  s <- chosen_lambda(fit, cv, s)
  if (isFALSE(cv$default.measure)) cv <- NULL # it cannot fill Python's cv_results_
  at <- which(abs(fit$lambda - s) <= 1e-12 * fit$lambda)[1]
  if (is.na(at)) {
    if (is.null(fit$data)) stop("it was fitted at lam = ", fit$lambda, " only")
    fit <- environment(script$sppcso)$refit(fit, s)
    at <- 1
  }
  line <- list(
    a0 = fit$a0[at], beta = fit$beta[, at], lambda = fit$lambda[at],
    level.effects = describe_levels(fit, at), classnames = fit$classnames
  )
  if (!is.null(fit$python)) {
    return(c(line, fit["python"]))
  }
  c(
    line,
    fit[c("theta", "cutoff", "intercept", "nobs", "x.mean", "x.scale", "versions")],
    list(
      xnames = fit$xnames, lasso.support = fit$lasso.support[, at],
      kkt.violation = fit$kkt.violation[at], eigenvalues = fit$eigenvalues[[at]],
      shrinkage = fit$shrinkage[[at]], cv = if (!is.null(cv)) describe_tuning(cv, s)
    ),
    list(
      event.times = fit$event.times, log.hazard = fit$log.hazard[, at],
      follow.up = fit$follow.up, offset.range = fit$offset.range,
      background.beta = fit$background.beta[, at], strata = fit[["strata"]],
      event.strata = fit$event.strata
    ),
    describe_options(fit)
  )
}

check_fit <- function(fit, cv) {
  p <- NROW(fit$beta)
  k <- length(fit$lambda)
  sizes <- c(lambda = k, beta = p * k, a0 = k)
  if (is.null(fit$python)) {
    sizes <- c(
      sizes,
      theta = 1, cutoff = 1, intercept = 1, nobs = 1, x.mean = p, x.scale = p,
      lasso.support = p * k, kkt.violation = k, eigenvalues = k, shrinkage = k, versions = 2
    )
  }
  slots <- length(fit$event.times)
  optional <- c(
    classnames = 2, log.hazard = k * slots, event.strata = slots, background.beta = p * k,
    xnames = p, level.effects = length(fit$level.effects)
  )
  is_needed <- c(
    identical(fit$family, "binomial"), identical(fit$family, "cox"), !is.null(fit[["strata"]]),
    fit$format == 4 & is.null(fit[["strata"]]), FALSE, FALSE
  )
  check_fields(fit, c(sizes, optional[is_needed | lengths(fit[names(optional)]) > 0]))
  if (!is.matrix(fit$beta) || !is.numeric(fit$beta)) stop("its beta is no matrix of numbers")
  adjusted <- c(fit$covariates, names(fit$level.effects))
  if (anyNA(positions(adjusted, fit)) || !all(names(fit$level.effects) %in% fit$covariates)) {
    stop("its covariates are not among its columns")
  }
  if (!is.null(cv)) {
    tuning <- c(lambda = k, lambda.min = 1, lambda.1se = 1, foldid = fit$nobs)
    check_fields(cv, tuning)
  }
}

check_fields <- function(object, sizes) {
  for (name in names(sizes)) {
    value <- object[[name]]
    if (length(value) == 0) stop("it lacks the field ", name)
    if (length(value) != sizes[name]) stop("its field ", name, " has the wrong length")
    if (anyNA(value, recursive = TRUE) || any(unlist(value) %in% c(-Inf, Inf))) {
      stop("its field ", name, " has missing or infinite values")
    }
  }
}

positions <- function(names, fit) match(names, rownames(fit$beta))

describe_levels <- function(fit, at) {
  lapply(names(fit$level.effects), function(name) {
    effects <- as.matrix(fit$level.effects[[name]])
    list(at = positions(name, fit), levels = rownames(effects), effects = effects[, at])
  })
}

# A fit of release 0.1.0 has none of these fields.
describe_options <- function(fit) {
  factors <- fit$penalty.factor
  named <- if (!is.null(names(factors))) positions(names(factors), fit)
  list(
    covariates = positions(fit$covariates, fit),
    penalty.factor = if (!is.null(factors)) list(values = factors, at = named),
    family = c(fit$family, "gaussian")[1], offset = isTRUE(fit[["offset"]]),
    concave = c(fit$concave, 0)[1], relax = c(fit$relax, 0)[1],
    background = c(fit[["background"]], 0)[1],
    total.weight = c(fit$total.weight, fit$nobs)[1]
  )
}

describe_tuning <- function(cv, s) {
  search <- cv$search
  if (is.null(search)) { # Release 0.1.0 tuned theta and lambda only.
    search <- data.frame(
      expand.grid(lambda = cv$lambda, theta = cv$grid$theta),
      relax = 0, cutoff = cv$sppcso.fit$cutoff, lapply(cv$grid[c("cvm", "cvsd", "nzero")], c)
    )
  }
  search[setdiff(c("concave", "background"), names(search))] <- list(0)
  settings <- search[c("background", "cutoff", "theta", "concave", "relax")]
  ranks <- lapply(settings, function(v) match(v, unique(v)))
  if (identical(cv$tuning, "auto")) ranks$cutoff <- -xtfrm(search$cutoff) # not all have each stage
  in_pythons_order <- do.call(order, ranks)
  weights <- cv$sppcso.fit$data$arguments$weights
  column <- match(s, c(cv$lambda.min, cv$lambda.1se))
  c(cv[c("lambda", "lambda.min", "lambda.1se", "foldid")], list(
    search = search[in_pythons_order, ], residuals = cv$cv.residuals[, column],
    tuning = c(cv$tuning, "paper")[1],
    weights = if (!is.null(weights)) as.numeric(weights[weights > 0])
  ))
}

chosen_lambda <- function(fit, cv, s) {
  if (is.null(s)) s <- if (is.null(cv)) fit$lambda else "lambda.min"
  if (is.character(s)) s <- (if (is.null(cv)) fit else cv)[[s]]
  if (length(s) == 0) stop("it was not tuned, so lam must be a number")
  if (length(s) > 1) {
    stop(
      "it holds ", length(s), " values of lambda, from ", signif(min(s), 3), " to ",
      signif(max(s), 3), "; choose one with load(path, lam=...), or save a fit at one lambda"
    )
  }
  s
}
