# Take the user's R data apart into plain vectors, for sppcso_r/r/_objects.py.

# bit64 keeps its integers in the bits of doubles, and may not be installed to read them.
decode_integer64 <- function(x) {
  if (!inherits(x, "integer64")) {
    return(x)
  }
  x <- unclass(x)
  bytes <- writeBin(as.vector(x), raw(), endian = "little")
  bytes <- matrix(as.integer(bytes), nrow = 8)
  low <- colSums(bytes[1:4, , drop = FALSE] * 256^(0:3))
  high <- colSums(bytes[5:8, , drop = FALSE] * 256^(0:3))
  is_missing <- high == 2^31 & low == 0
  x[] <- ifelse(is_missing, NA, (high - 2^32 * (high >= 2^31)) * 2^32 + low)
  if (any(abs(x) >= 2^53, na.rm = TRUE)) warning("integer64 values past 2^53 are rounded")
  x
}

describe_vector <- function(x) {
  if (is.factor(x)) {
    labels <- levels(x)
    return(list(values = as.character(x), levels = labels[!is.na(labels)]))
  }
  x <- decode_integer64(x)
  if (is.numeric(x) || is.logical(x)) {
    return(list(values = as.vector(unclass(x))))
  }
  # Dates, too, become text: their day counts must not pass for measurements.
  list(values = as.character(x))
}

# A matrix or data frame inside a column becomes several, named as R prints them.
describe_columns <- function(x, name = NULL) {
  check_censoring(x)
  if (length(dim(x)) > 2) {
    stop("column '", name, "' has more than two dimensions")
  }
  if (length(dim(x)) < 2) {
    return(list(c(describe_vector(x), list(name = name))))
  }
  x <- decode_integer64(x) # Taking a column would drop the class.
  labels <- colnames(x, do.NULL = FALSE, prefix = "")
  if (!is.null(name)) {
    labels <- if (ncol(x) == 1) name else paste(name, labels, sep = ".")
  }
  parts <- lapply(seq_len(ncol(x)), function(j) {
    describe_columns(if (is.data.frame(x)) .subset2(x, j) else x[, j], labels[j])
  })
  unlist(parts, recursive = FALSE)
}

describe_sparse <- function(x) {
  for (class in c("dMatrix", "generalMatrix", "CsparseMatrix")) x <- methods::as(x, class)
  list(
    kind = "sparse", dim = dim(x), rows = rownames(x), names = colnames(x),
    values = x@x, indices = x@i, starts = x@p
  )
}

describe_atomic <- function(x) {
  if (is.matrix(x)) {
    shape <- list(dim = dim(x), rows = rownames(x), names = colnames(x))
    return(c(list(kind = "matrix"), shape, describe_vector(x)))
  }
  c(list(kind = "vector", rows = names(x)), describe_vector(x))
}

describe_frame <- function(x) {
  rows <- if (.row_names_info(x) > 0) row.names(x)
  list(kind = "frame", columns = describe_columns(x), rows = rows)
}

is_s4 <- function(x, class) isS4(x) && methods::is(x, class)

check_censoring <- function(x) {
  if (inherits(x, "Surv") && !attr(x, "type") %in% c("right", "counting")) {
    stop("only right-censored times can be fitted, and this Surv has the type ", attr(x, "type"))
  }
  if (inherits(x, "Surv") && !is.null(attr(x, "strata"))) {
    stop("this Surv has strata. In Python, give the plain Surv as y, and those as strata=")
  }
}

describe_object <- function(x, keep_sparse) {
  if (keep_sparse && is_s4(x, "sparseMatrix")) {
    return(describe_sparse(x))
  }
  if (is_s4(x, "Matrix")) {
    x <- Matrix::as.matrix(x)
  }
  check_censoring(x)
  if (is.null(x)) {
    return(list(kind = "null"))
  }
  if (is.data.frame(x)) {
    return(describe_frame(x))
  }
  if (!is.atomic(x) || length(dim(x)) > 2) {
    return(list(kind = "other", class = class(x)))
  }
  describe_atomic(x)
}
