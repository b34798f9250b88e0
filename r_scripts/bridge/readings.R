# Fits for the readings of the paper in `sppcso reproduce`. Each passes the values of
# its package's defaults, so that it means the same in every version.

picasso_path <- function(x, y, lambda = NULL, method = "mcp") {
  # Centred here, since some versions leave mean(y) out of the intercept.
  fit <- picasso::picasso(
    x, y - mean(y),
    lambda = lambda, nlambda = 100, lambda.min.ratio = 0.05, method = method, gamma = 3,
    standardize = TRUE, intercept = TRUE, prec = 1e-7, max.ite = 1000
  )
  beta <- as.matrix(fit$beta)
  list(
    lambda = as.numeric(fit$lambda)[seq_len(ncol(beta))],
    beta = beta,
    intercept = as.numeric(mean(y) - colMeans(x) %*% beta)
  )
}

# Given one lambda, ncvreg starts from zero. It can then end in another local minimum
# than its path does, which it warns of.
cold_ncvreg <- function(x, y, lambda, penalty, gamma, alpha = 1) {
  fit <- suppressWarnings(ncvreg::ncvreg(
    x, y,
    penalty = penalty, gamma = gamma, alpha = alpha, lambda = lambda, eps = 1e-4,
    max.iter = 10000, convex = FALSE, returnX = FALSE
  ))
  warn_if_stopped(fit)
  unname(fit$beta[-1, 1])
}

# GSACE with both stages started from zero: MCP for b0, then MCP on [x; I], [y; d * b0].
cold_gsace <- function(x, y, lambda, gamma, d) {
  n <- nrow(x)
  p <- ncol(x)
  standardized <- ncvreg::std(x)
  spread <- attr(standardized, "scale")
  first <- cold_ncvreg(x, y, lambda, "MCP", gamma) * spread
  size <- sqrt(1 + p / n) # ncvfit divides the loss by its n + p rows, and GSACE by n
  curvature <- 1 + 1 / n # of each stacked column; ncvfit divides gamma by it
  fit <- ncvreg::ncvfit(
    rbind(standardized * size, diag(size, p)), c(y - mean(y), d * first) * size,
    init = numeric(p), penalty = "MCP", gamma = gamma * curvature, lambda = lambda,
    eps = 1e-4, max.iter = 10000, warn = FALSE
  )
  warn_if_stopped(fit)
  unname(fit$beta / spread)
}

# The fit still counts, as it would in a plain script.
warn_if_stopped <- function(fit) {
  if (fit$iter >= 10000) {
    warning("ncvreg stopped at its limit of 10000 sweeps.", call. = FALSE)
  }
}
