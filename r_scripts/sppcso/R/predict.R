predict.sppcso <- function(object, newx, s = NULL, type = "link", ..., newoffset = NULL,
                           times = NULL, newstrata = NULL) {
  type <- match.arg(
    type, c("link", "response", "class", "survival", "median", "coefficients", "nonzero", "effects")
  )
  need(is.null(times) == (type != "survival"), "type = \"survival\" and times go together")
  model <- model_at(object, s, ...)
  p <- nrow(model$beta)
  levels <- lapply(model$level.effects, function(effects) rownames(as.matrix(effects)))
  if (type == "coefficients") {
    return(coefficients_of(model))
  }
  if (type == "nonzero") {
    background <- model$background.beta
    background <- if (is.null(background)) 0 else cbind(background)[, model$at]
    selected <- model$all[1 + seq_len(p), , drop = FALSE] != c(background) & is_penalized(model)
    return(lapply(asplit(selected, 2), which))
  }
  if (type == "effects") {
    return(lapply(level_places(levels, p), function(rows) model$all[rows, , drop = FALSE]))
  }
  need(!missing(newx), "give the rows to predict as newx")
  check_row_names(newx, newoffset = newoffset, newstrata = newstrata)
  link <- new_link(model, newx, levels)
  link <- link + check_new_offset(model, newoffset, nrow(link))
  switch(type,
    link = link,
    response = replace(link, TRUE, family_of(model)$mean(link)),
    class = predicted_classes(model, link),
    survival = survival_curves(model, link, times, newstrata),
    median = median_times(model, link, newstrata)
  )
}

predict.cv.sppcso <- function(object, newx, s = "lambda.min", ...) {
  if (missing(s) && !is.null(list(...)[["lambda"]])) s <- NULL
  predict.sppcso(tuned_fit(object), newx, s, ...)
}

is_penalized <- function(model) !rownames(model$beta) %in% model$covariates

predicted_classes <- function(model, link) {
  need(!is.null(model$classnames), "type = \"class\" needs a binomial model")
  array(model$classnames[1 + (link > 0)], dim(link), dimnames(link))
}

# A missing value spoils only the predictions that use its column.
new_link <- function(model, newx, levels) {
  for (name in names(levels)) {
    need(
      is.data.frame(newx) && name %in% names(newx),
      "newx must be a data frame with the text covariate ", name
    )
    values <- as.character(newx[[name]])
    unseen <- !values %in% c(levels[[name]], NA)
    refuse_rows(unseen, name, " has the level \"", values[unseen][1], "\", unseen in training,")
  }
  dummies <- indicators(newx, levels)
  for (name in names(levels)) newx[[name]] <- numeric(nrow(newx))
  p <- nrow(model$beta)
  used <- which(rowSums(model$all[1 + seq_len(p), , drop = FALSE] != 0) > 0)
  x <- prepare_rows(match_columns(newx, model$xnames, p), model$preprocess, is_penalized(model))
  x <- as.matrix(x[, used, drop = FALSE])
  # A model from Python may fill missing values.
  fill <- if (model$format == 1) model[["fill"]] else model$fill.values
  if (!is.null(fill)) x[is.na(x)] <- fill[used][col(x)[is.na(x)]]
  x <- cbind(rep(1, nrow(x)), x, matrix(as.numeric(dummies), nrow(x), sum(lengths(levels))))
  b <- model$all[c(1, 1 + used, unlist(level_places(levels, p))), , drop = FALSE]
  link <- replace(x, !is.finite(x), 0) %*% b
  replace(link, (!is.finite(x)) %*% (b != 0) > 0, NA)
}

# By name when both sides have names, else by position.
match_columns <- function(newx, xnames, p) {
  if (is.null(dim(newx)) && p > 1) newx <- t(as_numbers(newx, "newx"))
  has_all <- length(xnames) > 0 & all(xnames %in% names(newx))
  if (is.data.frame(newx) && has_all) newx <- newx[names(newx) %in% xnames]
  newx <- as_numbers(newx, "newx")
  given <- colnames(newx)
  if (min(length(xnames), length(given)) > 0 && !identical(given, xnames)) {
    absent <- setdiff(xnames, given)
    need(length(absent) == 0, "newx lacks ", toString(absent, width = 200))
    need(
      !anyDuplicated(xnames) && !anyDuplicated(given[given %in% xnames]),
      "columns with repeated names cannot be matched"
    )
    newx <- newx[, xnames, drop = FALSE]
  }
  need(ncol(newx) == p, "newx must have ", p, " columns")
  newx
}
