# Every call from Python passes through here, so that the user's R is left as it was.

# A script sees R's standard packages, but nothing that the user has defined.
load_script <- function(path) {
  imports <- new.env(parent = baseenv())
  for (package in c("methods", "utils", "grDevices", "graphics", "stats")) {
    exported <- getNamespaceExports(package)
    importIntoEnv(imports, exported, asNamespace(package), exported)
  }
  script <- new.env(parent = imports)
  eval(parse(path, keep.source = FALSE, encoding = "UTF-8"), script)
  script
}

# Where nothing was drawn yet there is no seed, and the generator's kind is kept apart.
random_state <- function() {
  seed <- get0(".Random.seed", globalenv(), inherits = FALSE)
  list(seed = seed, kind = if (is.null(seed)) RNGkind())
}

restore_random_state <- function(state) {
  if (identical(state$seed, get0(".Random.seed", globalenv(), inherits = FALSE))) {
    return()
  }
  if (!is.null(state$seed)) {
    assign(".Random.seed", state$seed, globalenv()) # nolint: object_name_linter.
    # Drawing nothing loads the seed into R's C state, which reticulate writes back.
    sample.int(1L, 0L)
  } else {
    suppressWarnings(do.call(RNGkind, as.list(state$kind)))
    rm(".Random.seed", envir = globalenv())
  }
}

restore_options <- function(before) {
  now <- as.list(.Options)
  if (!identical(now, before)) {
    # foreach, which glmnet loads, sets this once and fails later without it.
    added <- setdiff(names(now), c(names(before), "foreachDoparLocal"))
    same <- vapply(names(before), function(name) identical(now[[name]], before[[name]]), NA)
    options(c(before[!same], structure(vector("list", length(added)), names = added)))
  }
}

# Returns list(value), followed by the texts of the conditions if there were any.
# Ctrl-C may stop the call, but not what prepares for it or tidies up after it.
guarded_call <- function(...) suspendInterrupts(quiet_call(...))

quiet_call <- function(script, name, arguments) {
  random <- random_state()
  settings <- as.list(.Options)
  nowhere <- file(nullfile(), "w", raw = TRUE)
  sink(nowhere)
  on.exit({
    sink()
    close(nowhere)
    restore_options(settings)
    restore_random_state(random)
  })

  conditions <- NULL
  note <- function(kind, condition) {
    conditions <<- c(conditions, kind, paste(condition$message, collapse = " "))
    NULL
  }
  value <- tryCatch(
    withCallingHandlers(
      allowInterrupts(do.call(script[[name]], arguments, quote = TRUE)),
      warning = function(condition) {
        note("warning", condition)
        tryInvokeRestart("muffleWarning")
      },
      message = function(condition) tryInvokeRestart("muffleMessage")
    ),
    error = function(condition) note("error", list(message = conditionMessage(condition))),
    interrupt = function(condition) note("interrupt", condition)
  )
  if (is.null(conditions)) list(value) else list(value, enc2utf8(conditions))
}
