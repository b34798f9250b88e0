# Lint every R file of the project; any lint fails.

files <- list.files(
  c("r_scripts", "tests", "benchmarks", "docs", ".ci"),
  pattern = "[.][Rr]$", recursive = TRUE, full.names = TRUE
)
stopifnot(length(files) > 0)
options(lintr.linter_file = normalizePath(".lintr"))
lints <- lapply(files, lintr::lint)
for (found in lints[lengths(lints) > 0]) print(found)
cat(sum(lengths(lints)), "lints in", length(files), "R files\n")
quit(status = as.integer(any(lengths(lints) > 0)))
