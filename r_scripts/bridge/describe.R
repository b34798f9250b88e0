# Describe this R and the named packages, one "fact<TAB>name<TAB>value" a line.
#   Rscript describe.R PACKAGE...

say <- function(name, value) {
  value <- gsub("[[:space:]]+", " ", value)
  cat("\nfact\t", name, "\t", value, "\n", sep = "")
  flush(stdout())
}

describe_package <- function(package) {
  if (!nzchar(system.file(package = package))) {
    return("missing")
  }
  tryCatch(
    {
      namespace <- suppressWarnings(loadNamespace(package))
      paste("loaded", getNamespaceVersion(namespace), "in", dirname(find.package(package)))
    },
    error = function(error) paste("broken", conditionMessage(error))
  )
}

say("version", as.character(getRversion()))
say("home", R.home())
say("blas", extSoftVersion()[["BLAS"]])
for (package in commandArgs(trailingOnly = TRUE)) {
  say(paste0("package:", package), describe_package(package))
}
