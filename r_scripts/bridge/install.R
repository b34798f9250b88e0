# Install packages where this user can write and every later R will look.
#   Rscript install.R REPOSITORY PACKAGE...
# REPOSITORY is an address, or "configured". The exit status is 3 if it does not
# answer, and 4 if no library can be written.

give_up <- function(status, ...) {
  message(...)
  quit(save = "no", status = status)
}

configured_repositories <- function() {
  repos <- getOption("repos")
  if (length(repos) == 0) repos <- c(CRAN = "@CRAN@")
  repos[repos == "@CRAN@"] <- getCRANmirrors(local.only = TRUE)$URL[1]
  repos
}

answers <- function(repos) {
  old <- options(timeout = 10)
  on.exit(options(old))
  listed <- tryCatch(
    suppressWarnings(available.packages(repos = repos, filters = list())),
    error = function(error) NULL
  )
  NROW(listed) > 0
}

# Permission bits mislead on network and read-only mounts, so try.
is_writable <- function(folder) {
  trial <- tempfile("trial", folder)
  on.exit(unlink(trial, recursive = TRUE))
  dir.create(trial, showWarnings = FALSE)
}

# R searches the user's library, once it exists, ahead of the system's.
choose_library <- function() {
  if (is_writable(.libPaths()[1])) {
    return(.libPaths()[1])
  }
  own <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep, fixed = TRUE)[[1]]
  for (folder in path.expand(setdiff(own, "NULL"))) {
    dir.create(folder, recursive = TRUE, showWarnings = FALSE)
    if (is_writable(folder)) {
      return(folder)
    }
  }
  give_up(4, "Cannot write to ", toString(c(.libPaths()[1], own)), ".")
}

arguments <- commandArgs(trailingOnly = TRUE)
repos <- if (arguments[1] == "configured") configured_repositories() else arguments[1]
if (!answers(repos)) give_up(3, "No answer from ", toString(repos), ".")
destination <- choose_library()
.libPaths(c(destination, .libPaths()))
options(timeout = max(300, getOption("timeout")), warn = 1)

# Compilers print thousands of harmless warnings, so show a log only on failure.
logs <- tempfile("logs")
dir.create(logs)
for (package in arguments[-1]) {
  message("Installing ", package, " into ", destination, "; compiling can take minutes.")
  install.packages(package, destination, repos, quiet = TRUE, keep_outputs = logs)
}
for (log in lapply(list.files(logs, full.names = TRUE), readLines, warn = FALSE)) {
  if (!any(startsWith(log, "* DONE"))) message(paste(tail(log, 30), collapse = "\n"))
}
