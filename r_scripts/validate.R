# Run sppcso.R for `sppcso validate`: Rscript validate.R SCRIPT FOLDER.
# Arrays come and go as files of raw doubles, so that no digit is lost.

arguments <- commandArgs(trailingOnly = TRUE)
source(arguments[1])
folder <- arguments[2]

read_input <- function(name) {
  path <- file.path(folder, paste0(name, ".in"))
  readBin(path, "double", file.size(path) / 8)
}

y <- read_input("y")
x <- matrix(read_input("x"), nrow = length(y))
cv <- cv.sppcso(
  x, y,
  theta = read_input("thetas"), nlambda = read_input("n_lambdas"), foldid = read_input("folds")
)
setting <- read_input("setting")
single <- sppcso(x, y, lambda = setting[1], theta = setting[2], cutoff = setting[3])

results <- list(
  lambdas = cv$lambda, mean_mse = cv$grid$cvm, se_mse = cv$grid$cvsd,
  theta = cv$theta.min, lam_min = cv$lambda.min, lam_1se = cv$lambda.1se,
  tuned = coef(cv, s = "lambda.min"), path = coef(cv$sppcso.fit),
  lasso_supports = cv$sppcso.fit$lasso.support, default = coef(single)
)
for (name in names(results)) {
  writeBin(as.double(results[[name]]), file.path(folder, paste0(name, ".out")))
}
writeLines(paste(names(single$versions), single$versions), file.path(folder, "versions.txt"))
