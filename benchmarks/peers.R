# What we are timed against. The timers return processor seconds, measured inside R.

seconds <- function(work) sum(system.time(work, gcFirst = FALSE)[c("user.self", "sys.self")])

sparse_matrix <- function(rows, starts, values, dim) {
  Matrix::sparseMatrix(i = rows, p = starts, x = values, dims = dim, index1 = FALSE)
}

peer_elastic_net <- function(x, y, folds, family, mixings) {
  if (family == "cox") colnames(y) <- c("time", "status")
  seconds(for (alpha in mixings) {
    glmnet::cv.glmnet(x, y, family = family, alpha = alpha, foldid = folds)
  })
}

# `grids` holds the lambdas for each of `alphas`. A NULL `tol` is the package's default.
own_cv <- function(x, y, folds, penalty, alphas, grids, tol) {
  seconds(for (i in seq_along(alphas)) {
    shared <- list(quote(x), y, alpha = alphas[i], lambda = grids[[i]])
    if (penalty == "glmnet") {
      limits <- c(list(maxit = 1e7), if (!is.null(tol)) list(thresh = tol))
      if (packageVersion("glmnet") >= "5") limits <- list(control = limits)
      do.call(glmnet::cv.glmnet, c(shared, list(foldid = folds), limits))
    } else {
      do.call(ncvreg::cv.ncvreg, c(shared, list(fold = folds, penalty = penalty, max.iter = 1e7)))
    }
  })
}

# The paper's recipe at one grid point of one fold: a Lasso, the p x p matrix Z, and a
# Lasso on the (n + p) x p design, at picasso's default precision.
recipe <- function(x, y, lambda, theta) {
  n <- nrow(x)
  p <- ncol(x)
  x <- scale(x) * sqrt(n / (n - 1))
  y <- y - mean(y)
  lasso <- function(x, y, lambda) {
    picasso::picasso(
      x, y,
      lambda = lambda, standardize = FALSE, intercept = FALSE, max.ite = 1e6
    )$beta[, 1]
  }
  seconds({
    chosen <- which(lasso(x, y, lambda) != 0)
    z <- matrix(0, p, p)
    if (length(chosen)) {
      parts <- eigen(crossprod(x[, chosen, drop = FALSE]) / n, symmetric = TRUE)
      d <- parts$values
      k <- ifelse(d >= 1, d * (1 - theta) / (d + theta - 1), 1 / theta - d)
      z[seq_along(chosen), chosen] <- sqrt(n * k) * t(parts$vectors)
    }
    lasso(rbind(x, z), c(y, numeric(p)), lambda * n / (n + p))
  })
}

shipped <- function(name, package) {
  found <- new.env()
  data(list = name, package = package, envir = found)
  found[[name]]
}

ncvreg_data <- function(name) shipped(name, "ncvreg")[c("X", "y")]

# The complete cases of a data set of survival, with its factors as indicators.
survival_data <- function(name) {
  table <- stats::na.omit(getExportedValue("survival", name))
  time <- table[[if (name == "gbsg") "rfstime" else "time"]]
  others <- table[!names(table) %in% c("id", "pid", "time", "rfstime", "status")]
  list(stats::model.matrix(~., others)[, -1], cbind(time, table$status == max(table$status)))
}

r_package <- function(script, x, y, folds, family) {
  package <- new.env()
  sys.source(script, package)
  seconds(package$cv.sppcso(x, y, foldid = folds, family = family))
}

spectra <- function(name) {
  switch(name,
    yarn = list(unclass(pls::yarn$NIR), pls::yarn$density),
    gasoline = list(unclass(pls::gasoline$NIR), pls::gasoline$octane),
    meats = list(as.matrix(modeldata::meats[1:100]), modeldata::meats$fat)
  )
}

# Any intercept, and the coefficients, of glmnet's best relaxed Lasso of at most k columns.
relaxed_lasso <- function(x, y, foldid, family, k) {
  if (family == "cox") colnames(y) <- c("time", "status")
  cv <- suppressWarnings(glmnet::cv.glmnet(
    x, y, family = family, foldid = foldid, relax = TRUE, dfmax = k, pmax = ncol(x)
  ))
  errors <- sapply(cv$relaxed$statlist, function(s) replace(s$cvm, s$nzero > k, Inf))
  best <- arrayInd(which.min(errors), dim(errors))
  lambda <- cv$relaxed$statlist[[1]]$lambda[best[1]]
  as.numeric(stats::coef(cv, s = lambda, gamma = cv$relaxed$gamma[best[2]]))
}

# The columns that ncvreg's tuned MCP selects with a local false discovery rate of at most 0.1.
ncvreg_discoveries <- function(x, y, family) {
  colnames(x) <- seq_len(ncol(x))
  cv <- suppressWarnings(if (family == "cox") {
    ncvreg::cv.ncvsurv(x, y, nfolds = 5, seed = 1)
  } else {
    ncvreg::cv.ncvreg(x, y, family = family, nfolds = 5, seed = 1)
  })
  rates <- ncvreg::local_mfdr(cv$fit, cv$lambda.min, X = x, y = y, method = "kernel")
  as.numeric(rownames(rates)[rates$mfdr <= 0.1 & rates$Estimate != 0])
}

# cv.glmnet's predictions for several classes or responses, with a column for each.
several_glmnet <- function(x, y, newx, family, foldid) {
  fit <- suppressWarnings(glmnet::cv.glmnet(
    x, y,
    family = family, foldid = foldid, standardize.response = family == "mgaussian"
  ))
  stats::predict(fit, newx, s = "lambda.min", type = "response")[, , 1]
}

# Its functions are compiled first, as those of an installed package are.
auto_in_r <- function(x, y, folds, family, script) {
  ours <- new.env()
  sys.source(script, ours)
  inner <- environment(ours$cv.sppcso)
  for (name in ls(inner)) {
    if (is.function(inner[[name]])) inner[[name]] <- compiler::cmpfun(inner[[name]])
  }
  seconds(suppressWarnings(inner$cv.sppcso(x, y, family = family, foldid = folds, tuning = "auto")))
}
