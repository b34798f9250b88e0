# Lint every R file of the project; any lint fails.

files <- list.files(
  c("r_scripts", "tests", "benchmarks", "docs", ".ci"),
  pattern = "[.][Rr]$", recursive = TRUE, full.names = TRUE
)
files <- setdiff(files, "r_scripts/sppcso.R") # it is generated from the package
stopifnot(length(files) > 0)
options(lintr.linter_file = normalizePath(".lintr"))
in_package <- startsWith(files, "r_scripts/sppcso/R/")
lints <- lapply(files[!in_package], lintr::lint)
for (file in files[in_package]) source(file) # these call one another
lints <- c(lints, lapply(files[in_package], lintr::lint))
for (found in lints[lengths(lints) > 0]) print(found)
cat(sum(lengths(lints)), "lints in", length(files), "R files\n")
quit(status = as.integer(any(lengths(lints) > 0)))
