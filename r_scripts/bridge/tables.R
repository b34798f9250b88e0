# Find the table in an .rds or .rda file, for sppcso_r/tables/_r_table.py.

is_table <- function(x) {
  length(dim(x)) == 2 && (is.data.frame(x) || is.atomic(x) || inherits(x, "Matrix"))
}

is_column <- function(x) is.atomic(x) && length(x) > 1 && length(dim(x)) < 2

# list(x = matrix, y = vector), as many packages ship their data.
is_bundle <- function(x) {
  if (is.null(names(x)) || !all(vapply(x, is_table, NA) | vapply(x, is_column, NA))) {
    return(FALSE)
  }
  namings <- unique(Filter(Negate(is.null), lapply(x, sample_names)))
  heights <- unique(vapply(x, NROW, 1))
  all(length(heights) == 1, length(namings) <= 1, sum(vapply(x, NCOL, 1) > 1) <= 1)
}

sample_names <- function(x) {
  if (is.data.frame(x)) {
    return(if (.row_names_info(x) > 0) row.names(x))
  }
  if (is_table(x)) rownames(x) else names(x)
}

# Even dim() of an S4 object loads its package, which may not be installed. So what is
# a list or a matrix underneath loses its class, and the rest leave only a description.
without_s4 <- function(x) {
  if (!isS4(x) || identical(attr(class(x), "package"), "Matrix")) {
    return(x)
  }
  if (!is.list(x) && !is.atomic(x)) {
    slots <- names(attributes(x))
    return(structure(new.env(), class = "unread", kind = class(x)[1], slots = slots))
  }
  x <- asS4(x, FALSE, complete = FALSE)
  oldClass(x) <- attr(x, ".S3Class")
  x
}

# Every table, by its path as R spells it: "rat", "rat$x".
find_tables <- function(x, path = NULL, depth = 3) {
  x <- without_s4(x)
  if (is_table(x) || is_column(x) || inherits(x, "unread")) {
    return(stats::setNames(list(x), paste(path, collapse = "$")))
  }
  if (!is.list(x) || depth == 0) {
    return(list())
  }
  x <- lapply(unclass(x), without_s4)
  inner <- lapply(unique(setdiff(names(x), "")), function(name) {
    find_tables(.subset2(x, name), c(path, name), depth - 1)
  })
  whole <- if (is_bundle(x)) stats::setNames(list(x), paste(path, collapse = "$"))
  c(whole, unlist(inner, recursive = FALSE))
}

read_tables <- function(path, is_workspace) {
  if (!is_workspace) {
    return(list2env(list(tables = find_tables(suppressWarnings(readRDS(path))))))
  }
  objects <- new.env(parent = emptyenv())
  # R warns of the absent packages of objects that we do not read.
  suppressWarnings(load(path, objects))
  list2env(list(tables = find_tables(as.list(objects, sorted = TRUE))))
}

parts_of <- function(x, name) {
  if (is.list(x) && !is.data.frame(x)) x else stats::setNames(list(x), name)
}

describe_tables <- function(found) {
  lapply(unname(Map(list, names(found$tables), found$tables)), function(entry) {
    sizes <- vapply(parts_of(entry[[2]], ""), function(x) 1 * NROW(x) * NCOL(x), 1)
    about <- if (inherits(entry[[2]], "unread")) attributes(entry[[2]])
    c(list(path = entry[[1]], cells = sum(sizes), is_column = is_column(entry[[2]])), about)
  })
}

# The pieces side by side, each a matrix or data frame with column names.
table_parts <- function(found, number) {
  name <- sub(".*[$]", "", names(found$tables)[number])
  parts <- parts_of(found$tables[[number]], if (nzchar(name)) name else "value")
  unname(Map(function(x, name) {
    if (is_column(x)) {
      frame <- stats::setNames(list2DF(list(unname(x))), name)
      return(list(frame, names(x)))
    }
    if (is.null(colnames(x))) {
      colnames(x) <- if (ncol(x) == 1) name else sprintf("V%d", seq_len(ncol(x)))
    }
    list(x, sample_names(x))
  }, parts, names(parts)))
}

part_count <- function(parts) length(parts)

part_values <- function(parts, number) parts[[number]][[1]]

part_samples <- function(parts, number) parts[[number]][[2]]
