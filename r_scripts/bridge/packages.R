# What this R is, and what it has.

# NULL if the package is absent; an error if it is there but does not load.
package_version_text <- function(package) {
  if (!nzchar(system.file(package = package))) {
    return(NULL)
  }
  unname(getNamespaceVersion(loadNamespace(package)))
}

r_version_text <- function() as.character(getRversion())
