# Checks of the user's input.

need <- function(condition, ...) {
  if (!isTRUE(condition)) stop(..., call. = FALSE)
}

# The problem as numbers. x has zeros in place of text. `fixed` holds a column of ones and the
# covariates, with an indicator for each level of text; `covariates` says where each is in it,
# and `places` where each of its columns goes among the coefficients.
check_data <- function(x, y, intercept, weights, covariates, penalty.factor, family, offset) {
  need(
    requireNamespace("picasso", quietly = TRUE),
    "picasso is missing: run install.packages(\"picasso\")"
  )
  need(
    !inherits(x, "formula"),
    "there is no formula interface: give the predictors as x, and the response as y"
  )
  need(intercept %in% c(TRUE, FALSE), "intercept must be TRUE or FALSE")
  family <- find_family(family)
  need(intercept || family$has_intercept, "Cox's model has no intercept to leave out")
  check_row_names(x, y = y, weights = weights, offset = offset)
  owners <- column_owners(x)
  text <- text_columns(x)
  for (name in names(text)) x[[name]] <- numeric(nrow(x))
  x <- as_numbers(x, "x")
  need(nrow(x) > 1 && ncol(x) > 0, "x needs two rows and a column")
  refuse_non_finite(x)
  weights <- check_weights(weights, nrow(x))
  factors <- check_factors(penalty.factor, covariates, x, owners)
  labels <- column_names(x)
  adjusted <- stats::setNames(which(factors == 0), labels[factors == 0])
  repeated <- intersect(names(adjusted), labels[duplicated(labels)])
  need(length(repeated) == 0, "several columns have the covariate's name ", repeated[1])
  stray <- setdiff(names(text), names(adjusted))
  need(
    length(stray) == 0, "x has non-numeric columns: ", toString(stray),
    ". Drop them, or name them in covariates"
  )

  levels <- lapply(text, function(column) as.character(sorted_values(column[weights > 0])))
  covariates <- as.list(stats::setNames(1 + seq_along(adjusted), names(adjusted)))
  covariates[names(levels)] <- level_places(levels, length(adjusted))
  penalized <- factors > 0 & is.finite(factors)
  c(check_response(y, offset, weights, family), list(
    x = x, weights = weights, intercept = intercept, family = family, xnames = colnames(x),
    labels = labels, penalized = penalized, factors = ifelse(penalized, factors, 1),
    fixed = unname(cbind(1, as.matrix(x[, adjusted, drop = FALSE]), indicators(text, levels))),
    covariates = covariates, levels = levels,
    places = c(1, 1 + adjusted, unlist(level_places(levels, ncol(x))))
  ))
}

# Rows are paired by position, so names that say otherwise are refused. The numbers 1 to n name
# nothing, unless the other side has them in another order.
check_row_names <- function(x, ...) {
  row_names <- function(v) {
    labels <- if (length(dim(v)) == 2) rownames(v) else names(v)
    replace(labels, labels %in% c("", labels[duplicated(labels)]), NA)
  }
  is_numbered <- function(labels) identical(labels, as.character(seq_along(labels)))
  ours <- row_names(x)
  for (argument in names(list(...))) {
    theirs <- row_names(list(...)[[argument]])
    if (length(theirs) != length(ours)) next
    if ((is_numbered(ours) || is_numbered(theirs)) && !setequal(ours, theirs)) next
    at <- which(match(ours, theirs, incomparables = NA) != seq_along(ours))[1]
    need(
      is.na(at), "the names of ", argument, " are in another order than the rows of x, first at ",
      ours[at], ". Put it in that order, or pair them by position with unname()"
    )
  }
}

# A numeric matrix, or a dgCMatrix if x is sparse.
as_numbers <- function(x, name) {
  is_number <- function(v) is.numeric(v) || is.logical(v)
  if (inherits(x, "sparseMatrix") && requireNamespace("Matrix", quietly = TRUE)) {
    for (class in c("dMatrix", "generalMatrix", "CsparseMatrix")) x <- methods::as(x, class)
  } else {
    if (is.data.frame(x)) {
      text <- names(x)[!vapply(x, is_number, NA)]
      need(length(text) == 0, name, " has non-numeric columns: ", toString(text))
      # as.matrix spreads out a matrix inside a data frame only if there is a row.
      if (nrow(x) == 0) x <- as.matrix(x[NA_integer_, , drop = FALSE])[0, , drop = FALSE]
    }
    x <- if (is.atomic(x) && !is_number(x)) NULL else as.matrix(x)
    need(is_number(x), name, " must be numeric")
    x <- unclass(x)
    storage.mode(x) <- "double"
  }
  blank <- which(colnames(x) %in% c("", NA))
  if (length(blank) > 0) colnames(x)[blank] <- paste0("V", blank)
  x
}

refuse_non_finite <- function(x) {
  fault <- "x has missing or infinite values, first"
  if (is.matrix(x)) {
    return(refuse_rows(!is.finite(x), fault))
  }
  at <- which(!is.finite(x@x))[1]
  column <- column_names(x)[findInterval(at - 1, x@p)]
  need(is.na(at), fault, " in row ", x@i[at] + 1, ", column ", column)
}

# `bad` marks the rows, or the cells of a matrix, that have the fault.
refuse_rows <- function(bad, ...) {
  at <- arrayInd(which(bad)[1], c(NROW(bad), NCOL(bad)))
  column <- if (is.matrix(bad)) paste0(", column ", column_names(bad)[at[2]])
  need(!any(bad), ..., " in row ", at[1], column)
}

column_names <- function(x) {
  if (is.null(colnames(x))) sprintf("V%d", seq_len(ncol(x))) else colnames(x)
}

# For each column of numbers, the column of x that holds it. A data frame may hold a matrix.
column_owners <- function(x) {
  if (!is.data.frame(x)) {
    return(seq_len(NCOL(x)))
  }
  rep(stats::setNames(seq_along(x), names(x)), vapply(x, NCOL, 0L))
}

text_columns <- function(x) {
  if (!is.data.frame(x)) {
    return(list())
  }
  text <- Filter(function(column) is.character(column) || is.factor(column), as.list(x))
  need(!any(names(text) %in% c("", NA)), "each text column of x needs a name")
  for (name in names(text)) {
    missing <- is.na(as.character(text[[name]]))
    refuse_rows(missing, "column ", name, " of x has missing values, first")
  }
  text
}

# A factor keeps the order of its levels. Text is sorted alike in every locale.
sorted_values <- function(v) {
  if (is.character(v)) v <- enc2utf8(v)
  as.vector(sort(unique(v), method = "radix"))
}

indicators <- function(table, levels) {
  do.call(cbind, lapply(names(levels), function(name) {
    outer(as.character(table[[name]]), levels[[name]], "==")
  }))
}

level_places <- function(levels, p) {
  owner <- factor(rep(names(levels), lengths(levels)), names(levels))
  split(1 + p + seq_along(owner), owner)
}

check_weights <- function(weights, n) {
  if (is.null(weights)) weights <- rep(1, n)
  weights <- as.vector(as_numbers(weights, "weights"))
  need(length(weights) == n, "weights needs one value for each row of x")
  refuse_rows(!is.finite(weights), "weights has missing or infinite values, first")
  refuse_rows(weights < 0, "weights has negative values, first")
  need(sum(weights > 0) > 1, "weights must be positive in at least two rows")
  weights
}

check_response <- function(y, offset, weights, family) {
  need(NROW(y) == length(weights), "y needs one value for each row of x")
  if (is.data.frame(y) && ncol(y) == 1) y <- y[[1]]
  need(!inherits(y, "Surv") || family$name == "cox", "a Surv needs family = \"cox\"")
  response <- family$read(y, weights > 0)
  need(family$has_offset || is.null(offset), "an offset needs family = \"poisson\"")
  if (family$has_offset) {
    response$y <- cbind(response$y, check_offset(offset, length(weights), "offset"))
    warn_if_not_logged(response$y, weights)
  }
  response
}

check_offset <- function(offset, n, name) {
  offset <- if (is.null(offset)) numeric(n) else one_column(offset, name)
  need(length(offset) == n, name, " needs one value for each row")
  need(
    n == 0 || diff(range(offset)) <= 40,
    name, " is added to the logarithm of the mean, so give the logarithm of the exposure"
  )
  offset
}

# A factor for each column, with 0 for the covariates.
check_factors <- function(penalty.factor, covariates, x, owners) {
  factors <- rep(1, ncol(x))
  if (!is.null(penalty.factor)) {
    need(is.numeric(penalty.factor), "penalty.factor must be numeric")
    if (!is.null(names(penalty.factor))) {
      at <- find_columns(names(penalty.factor), x, owners, "penalty.factor")
      factors[unlist(at)] <- rep(penalty.factor, lengths(at))
    } else {
      need(
        length(penalty.factor) %in% c(ncol(x), max(owners)),
        "penalty.factor needs names, or one value for each column of x"
      )
      factors <- if (length(penalty.factor) == ncol(x)) penalty.factor else penalty.factor[owners]
    }
  }
  bad <- column_names(x)[is.na(factors) | factors < 0]
  need(length(bad) == 0, "penalty.factor is missing or negative for column ", bad[1])
  at <- unlist(find_columns(covariates, x, owners, "covariates"))
  bad <- column_names(x)[at[factors[at] == Inf]]
  need(length(bad) == 0, bad[1], " is a covariate, but its penalty.factor leaves it out")
  replace(factors, at, 0)
}

# The columns of numbers that each name or position stands for.
find_columns <- function(wanted, x, owners, argument) {
  need(
    is.null(wanted) || is.character(wanted) || is.numeric(wanted),
    argument, " must be names or positions of columns of x"
  )
  labels <- column_names(x)
  found <- lapply(unname(wanted), function(key) {
    by_label <- which(labels == key & is.character(key))
    need(length(by_label) < 2, argument, ": the column ", key, " occurs more than once")
    known <- if (is.character(key)) names(owners) else owners
    if (length(by_label) > 0) by_label else which(known == key)
  })
  absent <- wanted[lengths(found) == 0]
  need(length(absent) == 0, argument, ": x has no column ", toString(absent, width = 200))
  twice <- wanted[duplicated(wanted)]
  need(length(twice) == 0, argument, ": the column ", twice[1], " occurs more than once")
  found
}

# Faults that show after step 1. They are passed over in a fold, where a rare level can cause them.
check_covariates <- function(given, data) {
  need(
    ncol(data$fixed$q) < length(data$shares), "there are too many covariates and levels for ",
    length(data$shares), " rows: ", toString(names(given$covariates), width = 200)
  )
  owners <- rep(names(given$levels), lengths(given$levels))
  labels <- c("", given$labels, sprintf("%s = %s", owners, unlist(given$levels)))[given$places]
  if (length(data$fixed$repeated) > 0) {
    warning(
      "these covariates are constant or repeat earlier ones or the strata, and get coefficient 0: ",
      toString(labels[data$fixed$repeated]),
      call. = FALSE
    )
  }
  check_separation(given, data, labels)
  for (name in names(given$covariates)) {
    levels <- covariate_levels(given, name, given$weights > 0)
    if (any(levels$infinite) && is.null(given$classnames)) {
      warning(
        "these levels of the covariate ", name, " have no finite effect, as one without events ",
        "has none, so disregard their distance from the others: ",
        toString(levels$labels[levels$infinite], width = 200),
        call. = FALSE
      )
    }
  }
}

check_separation <- function(given, data, labels) {
  certain <- abs(data$loss$slope(data$null$eta)) < 1e-8 * data$shares
  if (!is.null(given$classnames) && any(certain)) {
    x <- given$fixed[given$weights > 0, , drop = FALSE]
    alone <- Filter(function(j) separates(x[, j], data$y), unlist(given$covariates))
    cause <- toString(if (length(alone) > 0) labels[alone] else names(given$covariates))
    need(!all(certain), "the classes are separated by the covariates alone: ", cause)
    warning(
      "these covariates settle the class of ", sum(certain), " of the rows, so their own ",
      "coefficients may be arbitrarily large: ", cause,
      call. = FALSE
    )
  }
}

separates <- function(v, y) {
  min(v) < max(v) && (max(v[y == 0]) <= min(v[y == 1]) || max(v[y == 1]) <= min(v[y == 0]))
}

is_positive <- function(v) {
  is.numeric(v) && length(v) > 0 && all(is.finite(v) & v > 0)
}

is_background <- function(h) is.numeric(h) && length(h) > 0 && all(is.finite(h) & h >= 0)

check_settings <- function(theta, cutoff, concave, relax, family) {
  need(is_positive(theta) && all(theta <= 1), "theta must lie in (0, 1]")
  need(identical(cutoff, "gram") || is_positive(cutoff), "cutoff must be positive or \"gram\"")
  need(
    is.numeric(concave) && length(concave) > 0 && all(concave >= 0 & concave < 1),
    "concave must be TRUE, or lie in [0, 1)"
  )
  need(
    is.numeric(relax) && length(relax) > 0 && all(relax >= 0 & relax <= 1),
    "relax must lie in [0, 1]; only cv.sppcso takes TRUE"
  )
  need(family$is_quadratic || all(relax == 0), "relax needs family = \"gaussian\"")
}

# TRUE stands for the usual values, and FALSE for 0.
values_of <- function(given, usual) if (isTRUE(given)) usual else if (isFALSE(given)) 0 else given
