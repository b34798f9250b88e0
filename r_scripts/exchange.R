# Models on their way between Python and R. Both sides use sppcso.R's fields.

model_format <- 1L

load_sppcso <- function(path) {
  script <- new.env(parent = baseenv())
  sys.source(path, script, keep.source = FALSE)
  script
}

# glmnet's fields and classes follow ours, and the object refers to glmnet's
# namespace, which readRDS then loads. So coef and predict work in a new R.
build_model <- function(fields) {
  p <- length(fields$beta)
  labels <- if (is.null(fields$xnames)) paste0("V", seq_len(p)) else fields$xnames
  fields$beta <- matrix(fields$beta, dimnames = list(labels, "s0"))
  about <- list(
    df = sum(fields$beta != 0), dim = c(p, 1L), offset = FALSE, dev.ratio = NA_real_,
    call = call(fields$method), format = model_format
  )
  if (requireNamespace("glmnet", quietly = TRUE)) about$methods <- asNamespace("glmnet")
  structure(c(fields, about), class = c("sppcso", "elnet", "glmnet"))
}

# Registered methods are found without a place in the workspace or search path.
live_model <- function(fields, script_path) {
  script <- load_sppcso(script_path)
  for (generic in c("coef", "predict", "print", "plot")) {
    registerS3method(generic, "sppcso", script[[paste0(generic, ".sppcso")]], asNamespace("stats"))
  }
  build_model(fields)
}

save_model <- function(fields, path) {
  saveRDS(build_model(fields), path)
}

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
  if (!isTRUE(fit$format == model_format)) {
    stop("its format is not version ", model_format, "; a newer sppcso-r may read it")
  }
  s <- chosen_lambda(fit, cv, s)
  at <- which(abs(fit$lambda - s) <= 1e-12 * fit$lambda)[1]
  if (is.na(at)) {
    if (is.null(fit$data)) stop("it was fitted at lam = ", fit$lambda, " only")
    fit <- script$sppcso(fit$data$x, fit$data$y, s, fit$theta, fit$cutoff, fit$intercept)
    at <- 1
  }
  line <- list(a0 = fit$a0[at], beta = fit$beta[, at], lambda = fit$lambda[at])
  if (!is.null(fit$python)) {
    return(c(line, fit["python"]))
  }
  c(
    line,
    fit[c("theta", "cutoff", "intercept", "nobs", "x.mean", "x.scale", "versions")],
    list(
      xnames = fit$xnames, lasso.support = fit$lasso.support[, at],
      kkt.violation = fit$kkt.violation[at], eigenvalues = fit$eigenvalues[[at]],
      shrinkage = fit$shrinkage[[at]],
      cv = cv[c("lambda", "lambda.min", "lambda.1se", "foldid", "grid")]
    )
  )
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
