# Take the user's R data apart into plain vectors, for sppcso_r/r/_objects.py.

describe_vector <- function(x) {
  if (is.factor(x)) {
    labels <- levels(x)
    return(list(values = as.character(x), levels = labels[!is.na(labels)]))
  }
  if (inherits(x, "integer64")) {
    # These are stored in the bits of doubles, which only bit64 can read.
    loadNamespace("bit64")
    return(list(values = as.double(x)))
  }
  if (is.numeric(x) || is.logical(x)) {
    return(list(values = as.vector(unclass(x))))
  }
  # Dates, too, become text: their day counts must not pass for measurements.
  list(values = as.character(x))
}

# A matrix or data frame inside a column becomes several, named as R prints them.
describe_columns <- function(x, name = NULL) {
  if (length(dim(x)) > 2) {
    stop("column '", name, "' has more than two dimensions")
  }
  if (length(dim(x)) < 2) {
    return(list(c(describe_vector(x), list(name = name))))
  }
  labels <- colnames(x, do.NULL = FALSE, prefix = "")
  if (!is.null(name)) {
    labels <- if (ncol(x) == 1) name else paste(name, labels, sep = ".")
  }
  parts <- lapply(seq_len(ncol(x)), function(j) {
    describe_columns(if (is.data.frame(x)) .subset2(x, j) else x[, j], labels[j])
  })
  unlist(parts, recursive = FALSE)
}

describe_object <- function(x) {
  if (isS4(x) && methods::is(x, "Matrix")) {
    x <- Matrix::as.matrix(x)
  }
  if (is.null(x)) {
    return(list(kind = "null"))
  }
  if (is.data.frame(x)) {
    rows <- if (.row_names_info(x) > 0) row.names(x)
    return(list(kind = "frame", columns = describe_columns(x), rows = rows))
  }
  if (!is.atomic(x) || length(dim(x)) > 2) {
    return(list(kind = "other", class = class(x)))
  }
  if (is.matrix(x)) {
    shape <- list(dim = dim(x), rows = rownames(x), names = colnames(x))
    return(c(list(kind = "matrix"), shape, describe_vector(x)))
  }
  c(list(kind = "vector", rows = names(x)), describe_vector(x))
}
