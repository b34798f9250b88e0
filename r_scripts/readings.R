# picasso at its own defaults, for the alternative readings of `sppcso reproduce`.

picasso_path <- function(x, y, lambda = NULL, method = "mcp") {
  # Centred here, since some versions leave mean(y) out of the intercept.
  fit <- picasso::picasso(x, y - mean(y), lambda = lambda, method = method)
  beta <- as.matrix(fit$beta)
  list(
    lambda = as.numeric(fit$lambda)[seq_len(ncol(beta))],
    beta = beta,
    intercept = as.numeric(mean(y) - colMeans(x) %*% beta)
  )
}
