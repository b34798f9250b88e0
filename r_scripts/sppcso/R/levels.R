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
