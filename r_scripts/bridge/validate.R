# Run sppcso.R for `sppcso validate`: Rscript validate.R SCRIPT FOLDER FAMILY.
# Arrays come and go as files of raw doubles, so that no digit is lost.

arguments <- commandArgs(trailingOnly = TRUE)
source(arguments[1])
folder <- arguments[2]
# Where the minimum lies has no bearing on whether the two sides agree.
globalCallingHandlers(warning = function(condition) {
  if (grepl("edge of the grid", conditionMessage(condition))) invokeRestart("muffleWarning")
})

read_input <- function(name) {
  path <- file.path(folder, paste0(name, ".in"))
  if (file.size(path) > 0) readBin(path, "double", file.size(path) / 8)
}

# The inputs whose names have a prefix, as arguments.
read_settings <- function(prefix) {
  names <- sub("[.]in$", "", list.files(folder, paste0("^", prefix, "[.]")))
  stats::setNames(lapply(names, read_input), sub("^lam$", "lambda", sub(".*[.]", "", names)))
}

folds <- read_input("folds")
y <- matrix(read_input("y"), length(folds))
x <- as.data.frame(matrix(read_input("x"), length(folds)))
for (column in read_input("text")) x[[column]] <- factor(x[[column]])
problem <- list(
  x = quote(x), y = quote(y), weights = read_input("weights"),
  covariates = read_input("covariates"), penalty.factor = read_input("factors"),
  family = arguments[3]
)
if (problem$family == "poisson") problem[c("y", "offset")] <- list(y[, 1], y[, 2])
if (problem$family == "cox" && ncol(y) > 2) {
  strata <- if (ncol(y) == 4) y[, 4]
  y <- structure(y[, c(if (is.finite(y[1, 3])) 3, 1, 2)], strata = strata)
}
stages <- read_settings("tuned")
cv <- do.call("cv.sppcso", c(problem, stages, list(
  theta = read_input("thetas"), nlambda = read_input("n_lambdas"), foldid = folds
)))
single <- do.call("sppcso", c(problem, read_settings("single")))

numbers <- function(fit) {
  intercept <- if (problem$family == "cox") 0
  do.call(rbind, c(list(intercept, coef(fit)), predict(fit, type = "effects")))
}

results <- list(
  lambdas = cv$lambda, cv_mean = cv$search$cvm, cv_se = cv$search$cvsd,
  theta = cv$theta.min, lam_min = cv$lambda.min, lam_1se = cv$lambda.1se,
  lasso_support = cv$sppcso.fit$lasso.support
)
models <- list(tuned = cv, path = cv$sppcso.fit, default = single)
if (!is.null(read_input("auto"))) {
  models$auto <- do.call("cv.sppcso", c(problem, list(tuning = "auto", foldid = folds)))
  results[c("auto_h", "auto_lam")] <- models$auto[c("background.min", "lambda.min")]
}
results[names(models)] <- lapply(models, numbers)
results[paste0(names(models), "_support")] <- lapply(models, function(fit) {
  vapply(predict(fit, type = "nonzero"), function(at) seq_along(x) %in% at, logical(ncol(x)))
})
results[names(stages)] <- cv[sprintf("%s.min", names(stages))]
for (name in names(results)) {
  path <- file.path(folder, paste0(name, ".out"))
  writeBin(as.double(results[[name]]), path)
  if (file.size(path) != 8 * length(results[[name]])) stop("there is no room to write ", path)
}
cat("\n", paste0("fact\t", names(single$versions), "\t", single$versions, "\n"), sep = "")
