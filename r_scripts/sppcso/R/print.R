print.sppcso <- function(x, digits = 4, ...) {
  cat(heading(x), "\n", sep = "")
  path <- data.frame(Df = x$df)
  if (!anyNA(x$dev.ratio)) path$`%Dev` <- round(100 * x$dev.ratio, 2)
  path$Lambda <- signif(x$lambda, digits)
  print(path)
  invisible(x)
}

print.cv.sppcso <- function(x, digits = 4, ...) {
  measure <- sub("^(.[a-z])", "\\L\\1", measure_name(x), perl = TRUE)
  cat(heading(x$sppcso.fit), "Measure: ", measure, " over ", max(x$foldid), " folds\n\n", sep = "")
  i <- x$index
  print(digits = digits, data.frame(
    Lambda = x$lambda[i], Index = i, Measure = x$cvm[i], SE = x$cvsd[i],
    Nonzero = x$nzero[i], row.names = names(i)
  ))
  cat("\ncoef and predict use lambda.min unless given s.\n")
  invisible(x)
}

heading <- function(fit) {
  title <- if (is.null(fit$method)) "SPPCSO" else fit$method
  stages <- Filter(function(name) isTRUE(fit[[name]] > 0), c("concave", "relax", "background"))
  fit[stages] <- lapply(fit[stages], signif, 3)
  settings <- unlist(fit[c("theta", "cutoff", stages)])
  classes <- fit$classnames
  paste0(collapse = "", c(
    toString(c(title, sprintf("%s = %s", names(settings), settings))),
    if (length(classes) > 0) sprintf("Case: %s; control: %s", classes[2], classes[1]),
    if (length(fit$covariates) > 0) paste("Covariates:", toString(fit$covariates, width = 200))
  ), "\n")
}

measure_name <- function(cv) {
  c(cv[["name"]], family_of(cv$sppcso.fit)$measures[[1]]$label)[1]
}
