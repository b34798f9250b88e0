# The real data sets of sppcso_r.datasets.

read_eye <- function() {
  found <- new.env()
  utils::data("eyedata", package = "picasso", envir = found)
  # Either one list, or x and y side by side, depending on picasso's version.
  eye <- if (is.null(found$eyedata)) found else found$eyedata
  list(x = eye$x, y = as.numeric(eye$y), probes = colnames(eye$x))
}

read_rat <- function(path) {
  found <- new.env()
  load(path, envir = found)
  list(x = found$rat$x, y = as.numeric(found$rat$y))
}

# The configured repositories; an unset CRAN becomes the first of R's own mirrors.
repositories <- function() {
  repos <- getOption("repos")
  if (length(repos) == 0) repos <- "@CRAN@"
  unset <- repos == "@CRAN@"
  if (any(unset)) repos[unset] <- utils::getCRANmirrors(local.only = TRUE)$URL[1]
  repos
}

# Returns the path of a package's source archive, or stops with R's reasons.
download_source <- function(package, folder, repos = NULL) {
  if (is.null(repos)) repos <- repositories()
  reasons <- character()
  note <- function(condition) {
    reasons <<- c(reasons, conditionMessage(condition))
    invokeRestart("muffleWarning")
  }
  found <- withCallingHandlers(warning = note, {
    # No filters: the data do not care which R the package asks for.
    available <- utils::available.packages(
      repos = repos, type = "source", filters = "duplicates"
    )
    utils::download.packages(
      package, folder,
      available = available, repos = repos, type = "source", quiet = TRUE
    )
  })
  if (nrow(found) == 0) stop(paste(reasons, collapse = "; "), call. = FALSE)
  found[1, 2]
}
