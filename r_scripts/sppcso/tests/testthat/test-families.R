# As lambda and the second penalty vanish, each family is R's own model.
x <- as.matrix(mtcars[c("wt", "qsec", "drat")])
w <- rep(1:4 / 2, 8)
limit <- function(y, ...) sppcso(x, y, 1e-9, 1, 1e-9, weights = w, ...)

test_that("a measurement tends to lm", {
  right <- lm(mtcars$mpg ~ x, weights = w)
  expect_equal(c(coef(limit(mtcars$mpg))), unname(coef(right)), tolerance = 1e-6)
  expect_equal(deviance(limit(mtcars$mpg)), deviance(right), tolerance = 1e-6)
})

test_that("two classes tend to glm", {
  y <- mtcars$carb > 2
  right <- glm(y ~ x, quasibinomial, weights = w)
  expect_equal(c(coef(limit(y, family = binomial))), unname(coef(right)), tolerance = 1e-6)
  expect_equal(deviance(limit(y, family = binomial())), deviance(right), tolerance = 1e-6)
})

test_that("counts tend to glm, and need their offset", {
  right <- glm(mtcars$carb ~ x, poisson, weights = w, offset = log(mtcars$cyl))
  fit <- limit(mtcars$carb, family = "poisson", offset = log(mtcars$cyl))
  means <- predict(fit, x, type = "response", newoffset = log(mtcars$cyl))
  expect_equal(means[, 1], fitted(right), tolerance = 1e-6, ignore_attr = TRUE)
  expect_error(predict(fit, x), "newoffset")
})

test_that("tied survival times tend to coxph and survfit", {
  y <- survival::Surv(mtcars$mpg %/% 3, mtcars$carb > 1)
  right <- survival::coxph(y ~ wt + qsec + drat, mtcars, weights = w, robust = FALSE)
  fit <- limit(y, family = "cox")
  expect_equal(coef(fit)[, 1], coef(right), tolerance = 1e-6)
  curves <- summary(survival::survfit(right, mtcars[1:2, ]), c(1, 5, 7.5))$surv
  ours <- predict(fit, x[1:2, ], type = "survival", times = c(1, 5, 7.5))
  expect_equal(t(ours), curves, tolerance = 1e-6, ignore_attr = TRUE)
})

test_that("a column that orders the events perfectly gives a certified fit", {
  fit <- sppcso(cbind(a = 1:200, b = sin(1:200)), cbind(1:200, 1), 1e-4, family = "cox")
  expect_lte(fit$kkt.violation, 1e-8)
})

test_that("a sparse x gives the fit of a dense one", {
  dense <- cbind(x * (x > 3.3), am = mtcars$am, far = 1e6 + mtcars$gear, zero = 0, twin = mtcars$am)
  for (intercept in c(TRUE, FALSE)) {
    fits <- lapply(list(dense, Matrix::Matrix(dense, sparse = TRUE)), function(x) {
      fit <- sppcso(x, mtcars$mpg, 0.1, intercept = intercept, covariates = "drat", weights = w)
      list(coef(fit), predict(fit, x))
    })
    expect_equal(fits[[1]], fits[[2]])
  }
})
