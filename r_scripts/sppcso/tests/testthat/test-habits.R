# Habits from glmnet are honoured, or objected to.
x <- as.matrix(mtcars[-1])
y <- mtcars$mpg
folds <- rep(1:4, 8)
cv <- cv.sppcso(x, y, c(1, 0.3), theta = 0.9, relax = 1, foldid = folds)

test_that("coef and predict refit at other settings", {
  at <- function(...) unname(coef(sppcso(x, y, ...)))
  expect_equal(unname(coef(cv, gamma = 1)), at(cv$lambda.min, 0.9))
  expect_equal(unname(coef(cv, lambda = 0.7)), at(0.7, 0.9, relax = 1))
  expect_equal(unname(coef(cv, s = 0.3, theta = 0.2)), at(0.3, 0.2, relax = 1))
  expect_equal(predict(cv, x, newoffset = y / 10), predict(cv, x) + y / 10)
  expect_warning(predict(cv, x, lamda = 1), "not used.*lamda")
})

test_that("text classes warn where the locale would order them otherwise", {
  labels <- c("normal", "Tumour")[1 + mtcars$am]
  fit <- function() sppcso(x[, 1:3], labels, 0.1, family = "binomial")
  expect_equal(suppressWarnings(fit())$classnames, c("Tumour", "normal"))
  expect_warning(fit(), if (levels(factor(labels))[1] == "normal") "factor" else NA)
})

test_that("a position counts the columns of a data frame", {
  frame <- data.frame(NIR = I(x[, 1:4]), age = x[, "wt"])
  fit <- sppcso(frame, y, 0.5, covariates = 2)
  expect_equal(fit$covariates, "age")
  expect_equal(dim(predict(fit, frame[0, ])), c(0, 1))
  expect_equal(dim(predict(cv, x[0, ])), c(0, 1))
})

test_that("a missing value spoils only a prediction that uses it", {
  fit <- sppcso(x, y, 3)
  gappy <- x
  gappy[, fit$beta == 0] <- NA
  gappy[1, ] <- NA
  expect_equal(predict(fit, gappy), replace(predict(fit, x), 1, NA))
})

test_that("many zero weights leave every fold some weight", {
  for (seed in 1:10) {
    set.seed(seed)
    tuned <- cv.sppcso(x, y, 1, 0.9, weights = rep(1:0, c(6, 26)))
    expect_setequal(tuned$foldid[1:6], 1:5)
  }
})

test_that("type.measure scores the held-out rows", {
  ill <- mtcars$qsec > 18
  held_out <- numeric(32)
  for (test in split(1:32, folds)) {
    held_out[test] <- predict(sppcso(x[-test, 1:4], ill[-test], 0.1, family = binomial), x[test, ])
  }
  measured <- function(name) {
    cv.sppcso(x[, 1:4], ill, 0.1, 0.99, foldid = folds, family = binomial, type.measure = name)$cvm
  }
  aucs <- tapply(1:32, folds, function(i) {
    mean(outer(held_out[i][ill[i]], held_out[i][!ill[i]], ">"))
  })
  expect_equal(measured("class"), mean((held_out > 0) != ill))
  expect_equal(measured("auc"), mean(aucs))
  expect_error(measured("C"), "type.measure must be one of")
  expect_error(sppcso(x, ill, family = binomial("probit")), "probit")
})

test_that("a path is drawn against each of glmnet's axes", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  for (xvar in c("lambda", "norm", "dev")) {
    expect_silent(plot(cv$sppcso.fit, xvar = xvar, label = TRUE))
  }
})
