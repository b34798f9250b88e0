"""sppcso.R on its own, against the reference cases, glmnet and plain facts."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from r_helpers import DATA, SOURCE, new_r, small_data

from sppcso_r import glmnet_folds

pytestmark = pytest.mark.process


def test_reference_cases(tmp_path):
    fits = new_r(
        SOURCE
        + """
        cases <- jsonlite::read_json(Sys.getenv("CASES"))$fits
        report(fits = lapply(cases, function(k) {
          fit <- sppcso(x, y, k$lam, k$theta, k$cutoff)
          list(coef = c(coef(fit)), lasso = I(colnames(x)[fit$lasso.support]))
        }))""",
        tmp_path,
    )["fits"]
    cases = json.loads((DATA / "small.expected.json").read_text())["fits"]
    for fit, case in zip(fits, cases, strict=True):
        expected = [case["coef"].get(name, 0) for name in small_data()[0]]
        assert_allclose(fit["coef"], [case["intercept"], *expected], rtol=1e-8)
        assert fit["lasso"] == case["lasso_support"]


def test_reference_cases_with_options(tmp_path):
    source = (DATA / "extended.expected.json").read_text()
    (tmp_path / "cases.json").write_text(source)
    fits = new_r(
        SOURCE
        + """
        report(fits = lapply(jsonlite::read_json("cases.json")$fits, function(k) {
          fit <- sppcso(
            x, if (k$family == "binomial") y > median(y) else y,
            k$lam, k$theta, k$cutoff,
            weights = if (k$weighted) rep(1:3, 10), covariates = unlist(k$covariates),
            penalty.factor = if (k$factors) rep(c(0.5, 1.5), each = 20),
            relax = k$relax, family = k$family
          )
          list(coef = c(coef(fit)), lasso = I(colnames(x)[fit$lasso.support]))
        }))""",
        tmp_path,
    )["fits"]
    for fit, case in zip(fits, json.loads(source)["fits"], strict=True):
        expected = [case["coef"].get(name, 0) for name in small_data()[0]]
        assert_allclose(fit["coef"], [case["intercept"], *expected], rtol=1e-8)
        assert fit["lasso"] == case["lasso_support"]


FACTS = {
    "picasso itself nearly solves the Lasso": """
        inner <- environment(sppcso)
        linear <- drop(cov(x, y) / apply(x, 2, sd))
        found <- inner$picasso_lasso(cor(x), linear, rep(0.5, 40), numeric(40))
        exact <- inner$polish(cor(x), linear, rep(0.5, 40), numeric(40))
        stopifnot(sum(exact != 0) > 2)
        same(found, exact, 0.02)""",
    "theta 1 under a tiny cutoff is glmnet's Lasso": """
        peer <- suppressWarnings(glmnet::glmnet(x, y, lambda = 0.5, thresh = 1e-22))
        same(coef(sppcso(x, y, 0.5, 1, 1e-9)), as.matrix(coef(peer)), 1e-6)""",
    "duplicates share equally, whatever their order": """
        wide <- cbind(x, 3 - 2 * x)
        b <- sppcso(wide, y, c(0.5, 0.05), 0.3)$beta
        same(b[1:40, ], -2 * b[41:80, ])
        same(b[80:1, ], sppcso(wide[, 80:1], y, c(0.5, 0.05), 0.3)$beta)""",
    "survival input that would be misread is refused": """
        times <- survival::Surv(exp(y / 10), rep(1:0, 15))
        refused(sppcso(x, times, 0.1), "cox")
        refused(sppcso(times ~ ., data.frame(x), family = "cox"), "formula")
        layered <- glmnet::stratifySurv(times, 1:30)
        refused(sppcso(x, layered, 0.1, family = "cox"), "a stratum of its own")
        left <- survival::Surv(exp(y / 10), rep(1:0, 15), type = "left")
        refused(sppcso(x, left, 0.1, family = "cox"), "right-censored")
        marked <- data.frame(time = exp(y / 10), CNSR = rep(1:0, 15))
        refused(sppcso(x, marked, 0.1, family = "cox"), "taken for an event")""",
    "names in another order are refused": """
        rownames(x) <- names(y) <- paste0("s", 1:30)
        same(sppcso(x, y, 0.5)$beta, sppcso(x, unname(y), 0.5)$beta)
        refused(sppcso(x, rev(y), 0.5), "names of y")
        refused(sppcso(x, y, 0.5, weights = rev(abs(y))), "names of weights")""",
    "times that differ by rounding are tied": """
        tenths <- (rank(y) %/% 8 + 1) / 10
        age <- seq(40, 80, length.out = 30)
        fits <- lapply(list(tenths, age + tenths - age), function(times) {
          sppcso(x, cbind(times, 1), 0.2, family = "cox")
        })
        same(fits[[1]]$beta, fits[[2]]$beta)
        refused(predict(fits[[2]], x, type = "survival", times = 1), "follow-up")""",
    "a doubtful offset is pointed out": """
        years <- 1:30 / 2
        fit <- function(...) sppcso(x, 1:30, 0.5, family = "poisson", ...)
        refused(fit(offset = years), "log(exposure)")
        refused(predict(fit(), x, newoffset = log(years)), "without an offset")
        logged <- fit(offset = log(years))
        refused(predict(logged, x, newoffset = years), "logarithm")""",
    "a minimum at the edge of the grid is pointed out": """
        clean <- x[, 1] + x[, 2] + sin(1:30) / 1000
        said <- function(...) {
          tryCatch(cv.sppcso(x[, 1:4], ..., theta = 0.99)$name, warning = toString)
        }
        stopifnot(grepl("edge", said(clean)), !grepl("edge", said(y)))""",
    "constant columns get zero": """
        for (intercept in c(TRUE, FALSE)) same(
          coef(sppcso(cbind(x, 0.1, 0), y, 0.2, intercept = intercept)),
          c(coef(sppcso(x, y, 0.2, intercept = intercept)), 0, 0))""",
    "row totals of proportions are constant": """
        for (p in c(10, 1000, 10000)) for (amounts in list(
          runif(30 * p), rpois(30 * p, 2), rbinom(30 * p, 1, 0.95)
        )) {
          shares <- proportions(matrix(amounts, 30), 1)
          naive <- 0
          for (j in 1:p) naive <- naive + shares[, j]
          same(coef(sppcso(cbind(x, naive, rowSums(shares)), y, 0.01)),
               c(coef(sppcso(x, y, 0.01)), 0, 0))
        }""",
    "time stamps in milliseconds survive": """
        u <- sign(y - median(y))
        stopifnot(sppcso(u, y, 0.1)$beta != 0)
        same(sppcso(1.7e12 + u, y, 0.1)$beta, sppcso(u, y, 0.1)$beta)""",
    "one column has a closed form": """
        u <- x[, 1] - mean(x[, 1]); s <- sqrt(mean(u^2)); z <- mean(u * y) / s
        same(sppcso(x[, 1], y, 0.1, 0.4)$beta, sign(z) * (abs(z) - 0.1) * 0.4 / s)""",
    "so it has without an intercept": """
        s <- sqrt(mean(x[, 1]^2)); z <- mean(x[, 1] * y) / s
        same(coef(sppcso(x[, 1], y, 0.1, 0.4, intercept = FALSE)),
             c(0, sign(z) * (abs(z) - 0.1) * 0.4 / s))""",
    "a constant y gives its value": """
        same(coef(cv.sppcso(x, rep(0.1, 30), nlambda = 3)), c(0.1, numeric(40)))""",
    "hard problems are certified": """
        near <- cbind(x, x[, 1:5] * (1 + 1e-5 * sin(1:150)))
        stopifnot(sppcso(near, y, nlambda = 20)$kkt.violation < 1e-8)
        stopifnot(sppcso(x, y, 1e-6)$kkt.violation < 1e-8)""",
    "an unfinished solve warns": """
        source(Sys.getenv("SCRIPT"), local = TRUE)
        inner <- environment(sppcso)
        inner$picasso_lasso <- inner$polish <- function(gram, linear, penalty, b) b
        refused(sppcso(x, y, 0.1), "optimality conditions by")""",
    "an s off the grid is exact": """
        fit <- sppcso(x, y, c(0.05, 2))
        same(coef(fit, s = c(0.5, 2)), coef(sppcso(x, y, c(2, 0.5)))[, 2:1])
        fit$data <- NULL
        refused(coef(fit, s = 0.5), "not fitted at s = 0.5")""",
    "predict matches columns by name": """
        fit <- sppcso(x, y, 0.5)
        expected <- cbind(1, x) %*% coef(fit)
        same(predict(fit, cbind(id = "a", rev(small))), expected)
        same(predict(fit, unname(x)), expected)
        same(predict(fit, rev(x[1, ])), expected[1])
        same(predict(fit, type = "nonzero")[[1]], which(fit$beta != 0))
        refused(predict(fit, x[, -3]), "lacks x3")
        refused(predict(fit, unname(x[, -3])), "40 columns")""",
    "tuning is cv.glmnet's, with unequal and with tiny folds": """
        for (folds in list(rep(1:4, c(4, 6, 8, 12)), rep_len(1:13, 30))) {
          grid <- 2^(2:-2)
          peer <- suppressWarnings(glmnet::cv.glmnet(
            x, y, lambda = grid, foldid = folds, thresh = 1e-22, maxit = 1e7))
          cv <- cv.sppcso(x, y, grid, 1, 1e-9, foldid = letters[folds])
          for (name in c("cvm", "cvsd", "lambda.min", "lambda.1se", "nzero")) {
            same(cv[[name]], peer[[name]], 1e-6)
          }
          same(predict(cv, x, "lambda.1se"), predict(peer, x, "lambda.1se"), 1e-6)
          same(predict(cv, x), predict(peer, x, "lambda.min"), 1e-6)
        }""",
    "ties go to the first theta and the largest lambda": """
        cv <- cv.sppcso(x, y, c(1e3, 1e4), c(0.5, 0.2))
        same(c(cv$theta.min, cv$lambda.min), c(0.5, 1e4))""",
    "bad input is named": """
        refused(sppcso(cbind(small, dose = gl(2, 15)), y), "dose")
        refused(sppcso(x, factor(y)), "y must be numeric")
        refused(sppcso(replace(x, 1, NA), y), "x has missing")
        refused(sppcso(x, y[-1]), "one value for each row")
        refused(sppcso(x, y, 0), "lambda")
        refused(sppcso(x, y, theta = 1.1), "theta")
        refused(sppcso(x, y, cutoff = "auto"), "cutoff")
        refused(cv.sppcso(x, y, foldid = 1:3), "foldid")
        refused(cv.sppcso(x, y, foldid = rep(1, 30)), "two rows")""",
    "print and plot show the fit": """
        cv <- cv.sppcso(x, y, theta = c(0.5, 0.9), nlambda = 5)
        stopifnot(any(startsWith(capture.output(cv), "1se")))
        stopifnot(any(grepl("Df +%Dev +Lambda", capture.output(cv$sppcso.fit))))
        pdf(NULL)
        for (object in list(cv, cv$sppcso.fit)) {
          plot(object, main = "title")
          same(mean(par("usr")[1:2]), mean(range(log(cv$lambda))))
        }""",
    "the user's own functions do not matter": """
        expected <- coef(sppcso(x, y, 0.5))
        for (name in c("c", "t", "scale")) assign(name, stop, globalenv())
        found <- try(coef(sppcso(x, y, 0.5)))
        rm("c", "t", "scale", envir = globalenv())
        same(found, expected)""",
    "whole weights are repeated rows, and 0 leaves a row out": """
        counts <- rep(c(1, 2, 1, 3, 1, 0), 5); rows <- rep(1:30, counts)
        for (intercept in c(TRUE, FALSE)) for (family in names(responses)) {
          fit <- function(rows, ...) sppcso(
            study[rows, ], responses[[family]][rows], NULL, 0.5, "gram", intercept, 4,
            0.1, covariates = c("batch", "x40"), family = family, ...)
          fields <- c("a0", "beta", "level.effects", "lambda", "dev.ratio", "x.scale")
          same(unlist(fit(1:30, weights = counts)[fields]), unlist(fit(rows)[fields]))
        }""",
    "a batch effect changes no selected coefficient": """
        shifted <- study
        shifted[1:40] <- x + matrix(rnorm(120, sd = 50), 3)[factor(batch), ]
        for (family in names(responses)) {
          fit <- function(x) {
            sppcso(x, responses[[family]], 0.05, covariates = "batch", family = family)
          }
          same(fit(shifted)$beta, fit(study)$beta)
          same(predict(fit(shifted), shifted), predict(fit(study), study))
        }""",
    "the largest lambda gives lm's and glm's fit of the covariates": """
        for (intercept in c(TRUE, FALSE)) for (family in names(responses)) {
          r <- responses[[family]]
          peer <- glm(if (intercept) r ~ x40 + batch else r ~ 0 + x40 + batch,
                      family, study, w, control = list(epsilon = 1e-14))
          fit <- sppcso(study, r, NULL, 0.9, 1, intercept, 2, 0.999, w, c(41, 40),
                        c(x1 = 0.3, x3 = 2), family = family)
          same(colSums(fit$lasso.support), 0:1)
          same(predict(fit, study, type = "response")[, 1], fitted(peer))
          effects <- fit$level.effects$batch[, 1]
          same(effects, c(if (intercept) 0, coef(peer)[-seq_len(1 + intercept)]))
        }""",
    "the reference level is the first in C order, or the factor's first": """
        effects <- function(batch) {
          sppcso(data.frame(x, batch), y, 0.5, covariates = "batch")$level.effects$batch
        }
        text <- effects(rep(c("a", "B", ""), 10))
        stopifnot(identical(names(text), c("", "B", "a")), text[1] == 0, text[-1] != 0)
        ordered <- effects(factor(rep(c("a", "B", ""), 10), c("z", "a", "B", "")))
        stopifnot(identical(names(ordered), c("a", "B", "")))
        same(ordered, rev(text) - text[3])""",
    "predict matches levels by name, and refuses a new one": """
        fit <- sppcso(study, y, 0.5, covariates = "batch")
        expected <- cbind(1, x, 0) %*% coef(fit) + fit$level.effects$batch[batch]
        study$batch <- factor(batch, c("c", "unused", "a", "b"))
        same(predict(fit, rev(study)), expected)
        same(predict(fit, study[2, ]), expected[2])
        study$batch[2] <- NA
        same(which(is.na(predict(fit, study))), 2)
        study$batch[3] <- "unused"
        refused(predict(fit, study), '"unused", unseen in training, in row 3')
        refused(predict(fit, x), "text covariate batch")""",
    "each fold is a fit of its own, where an unseen level fits its own row": """
        study$batch[c(1, 2)] <- c("_first", "rare")
        folds <- rep(1:5, 6)
        cv <- cv.sppcso(study, y, 0.3, 0.5, "gram", foldid = folds, weights = w,
                        covariates = "batch", penalty.factor = v, relax = 0.5)
        errors <- y
        for (test in split(1:30, folds)) {
          fit <- sppcso(study[-test, ], y[-test], 0.3, 0.5, "gram", weights = w[-test],
                        covariates = "batch", penalty.factor = v, relax = 0.5)
          new <- study[test, ]
          known <- names(fit$level.effects$batch)
          seen <- new$batch %in% known
          errors[test] <- 0
          errors[test[seen]] <- y[test[seen]] - predict(fit, new[seen, ])
        }
        same(cv$cvm, weighted.mean(errors^2, w))""",
    "a covariate that repeats others is named and gets zero": """
        more <- cbind(study, site = batch == "b", flat = 0.1, room = toupper(batch))
        fit <- function(x) sppcso(x, y, 0.3, weights = w, covariates = 41:ncol(x))
        refused(fit(more), "coefficient 0: site, flat, room = B, room = C")
        found <- suppressWarnings(fit(more))
        same(coef(found), c(coef(fit(study)), 0, 0, 0))
        same(predict(found, more), predict(fit(study), study))""",
    "a column that the covariates explain gets zero": """
        fit <- function(x) sppcso(x, y, 0.01, covariates = c("x39", "x40"))
        mixed <- x[, 39] / 3 - x[, 40]
        same(coef(fit(cbind(x, mixed, 1e9 + mixed))), c(coef(fit(x)), 0, 0))""",
    "a factor of 0 makes a covariate, and Inf leaves a column out": """
        fit <- sppcso(x, y, 0.3, penalty.factor = c(x1 = Inf, x40 = 0))
        same(fit$beta, c(0, sppcso(x[, -1], y, 0.3, covariates = "x40")$beta))
        stopifnot(identical(fit$covariates, "x40"), fit$df == sum(fit$beta != 0) - 1)
        same(predict(fit, type = "nonzero")[[1]], which(fit$beta[-40] != 0))""",
    "duplicates share only if their factors are equal": """
        fit <- function(x, v) sppcso(x, y, 0.3, 1, 1e-9, penalty.factor = v)$beta
        alone <- fit(x, c(x3 = 0.5))
        wide <- cbind(x, dear = x[, 3], cheap = -x[, 3])
        shared <- fit(wide, c(x3 = 0.5, cheap = 0.5))
        same(shared[c(3, 41, 42)], alone[3] * c(1, 0, -1) / 2)""",
    "very unequal factors and weights are certified": """
        for (family in names(responses)) stopifnot(1e-8 > sppcso(
          x, responses[[family]], c(0.3, 0.01), weights = 10^runif(30, -4, 4),
          penalty.factor = 10^runif(40, -4, 4), family = family)$kkt.violation)""",
    "with weights and factors, both families tune as cv.glmnet does": """
        for (family in names(responses)) for (k in c(4, 13)) {
          shared <- list(x, responses[[family]], lambda = 0.2 / 2^(0:3), weights = w,
                         foldid = rep_len(1:k, 30), family = family,
                         penalty.factor = rep(c(0.5, 1.5), 20))
          peer <- suppressWarnings(
            do.call(glmnet::cv.glmnet, c(shared, thresh = 1e-20, maxit = 1e7)))
          cv <- do.call(cv.sppcso, c(shared, theta = 1, cutoff = 1e-12))
          for (name in c("cvm", "cvsd", "lambda.min", "lambda.1se", "nzero")) {
            same(cv[[name]], peer[[name]], 1e-5)
          }
          same(coef(cv), as.matrix(coef(peer, "lambda.min")), 1e-5)
        }""",
    "the relaxed Lasso is least squares on its columns": """
        fit <- function(r) coef(sppcso(x, y, 0.5, 1, 1e-9, weights = w, relax = r))
        active <- fit(0) != 0
        same(fit(1)[active], coef(lm(y ~ x[, active[-1]], weights = w)))
        same(fit(0.25), 0.75 * fit(0) + 0.25 * fit(1))""",
    "relax = TRUE tunes over 0, 0.5 and 1": """
        tune <- function(relax) {
          cv.sppcso(x, y, 2^(1:-2), c(0.5, 0.9), foldid = rep(1:3, 10), relax = relax)
        }
        cv <- tune(TRUE)
        same(cv$search$cvm, sapply(0:2 / 2, function(relax) tune(relax)$grid$cvm))
        same(min(cv$cvm), min(cv$search$cvm))
        chosen <- sppcso(x, y, cv$lambda.min, cv$theta.min, relax = cv$relax.min)
        same(coef(cv), coef(chosen))""",
    "the cutoff is the largest within a standard error, paired with relax": """
        folds <- rep(1:5, 6); cutoffs <- 1.5^(2:-8); differ <- FALSE
        for (signal in list(y, y / 3)) for (relax in 0:1) {
          errors <- sapply(cutoffs, function(cutoff) sapply(1:5, function(k) {
            train <- folds != k
            fit <- sppcso(x[train, ], signal[train], 0.2, 0.9, cutoff, relax = relax)
            mean((signal - predict(fit, x))[folds == k]^2)
          }))
          best <- errors[, which.min(colMeans(errors))]
          gap <- colMeans(errors - best) * sqrt(5)
          plain <- which(gap <= sd(best))[1]
          paired <- which(gap <= apply(errors - best, 2, sd))[1]
          differ <- differ || (relax == 1 && plain != paired)
          cv <- cv.sppcso(x, signal, 0.2, 0.9, rev(cutoffs),
                          foldid = folds, relax = relax)
          same(cv$cutoff.min, cutoffs[if (relax == 1) paired else plain])
        }
        stopifnot(differ)""",
    "the case is the second label": """
        labels <- ifelse(case, "tumour", "Normal")
        fit <- sppcso(x, labels, 0.03, family = "binomial")
        stopifnot(identical(fit$classnames, c("Normal", "tumour")))
        same(coef(fit), coef(sppcso(x, case, 0.03, family = "binomial")))
        turned <- factor(labels, c("tumour", "unused", "Normal"))
        same(coef(sppcso(x, turned, 0.03, family = "binomial")), -coef(fit))
        likely <- predict(fit, x, type = "response") > 0.5
        stopifnot(predict(fit, x, type = "class") == ifelse(likely, "tumour", "Normal"))
        stopifnot(mean(likely == case) > 0.8)""",
    "separable classes are certified, and the grid ends before them": """
        fit <- sppcso(x, case, c(1e-3, 1e-6), 1, 1e-9, family = "binomial")
        stopifnot(fit$kkt.violation < 1e-8, predict(fit, x, type = "class") == case)
        fit <- sppcso(x, case, NULL, 1, 1e-9, TRUE, 12, 1e-6, family = "binomial")
        stopifnot(length(fit$lambda) < 12, max(fit$dev.ratio) > 0.99)""",
    "binary folds are stratified": """
        few <- rank(y) > 25
        cv <- cv.sppcso(x, few, theta = 0.9, nlambda = 4, family = "binomial")
        same(table(cv$foldid, few), rep(c(5, 1), each = 5))""",
    "a covariate that separates the classes is named": """
        fit <- function(x, ...) sppcso(x, case, 0.05, family = "binomial", ...)
        refused(fit(cbind(x, y), covariates = 40:41), "covariates alone: y")
        study$batch[1] <- "rare"
        refused(fit(study, covariates = 40:41), "arbitrarily large: batch = rare")
        said <- character()
        withCallingHandlers(
          cv.sppcso(study, case, theta = 0.9, nlambda = 6, covariates = 41,
                    family = "binomial"),
          warning = function(w) {
            said <<- c(said, conditionMessage(w)); invokeRestart("muffleWarning")
          })
        stopifnot(length(said) == 1, grepl("batch = rare", said))""",
    "a sparse matrix gives what its dense copy does": """
        x[abs(x) < 1] <- 0
        sparse <- Matrix::Matrix(x, sparse = TRUE)
        stopifnot(inherits(sparse, "dgCMatrix"))
        fit <- function(x) sppcso(x, y, 0.3, weights = w, covariates = "x40")
        same(predict(fit(sparse), sparse, s = 0.4), predict(fit(x), x, s = 0.4))""",
    "an s off the grid keeps every option": """
        for (family in names(responses)) {
          fit <- function(lambda) sppcso(
            study, responses[[family]], lambda, weights = w, covariates = "batch",
            penalty.factor = v, relax = 0.5 * (family == "gaussian"), family = family)
          path <- fit(c(0.2, 0.02))
          same(predict(path, study, s = 0.05), predict(fit(0.05), study))
          same(predict(path, s = 0.05, type = "effects")$batch,
               fit(0.05)$level.effects$batch)
        }""",
    "only text covariates and classes need format 2": """
        fit <- sppcso(x, y, 0.5, weights = w, covariates = 1, relax = 1)
        same(c(fit$format, sppcso(study, y, 0.5, covariates = 41)$format,
               sppcso(x, case, 0.1, family = "binomial")$format), c(1, 2, 2))
        fit$format <- 5L
        refused(predict(fit, x), "newer sppcso.R")""",
    "what release 0.1.0 would misread stops it": """
        refused(sppcso(x, case, 0.1, family = "binomial")$fill[0], "not subsettable")
        stopifnot(is.null(sppcso(x, y, 0.5, relax = 1)$data$x))
        same(sppcso(x, y, 0.5)$data$x, x)""",
    "bad options are named": """
        refused(sppcso(replace(x, 65, Inf), y), "row 5, column x3")
        refused(sppcso(x, replace(y, 7, NA)), "row 7")
        refused(sppcso(x, y, weights = replace(w, 4, -1)),
                "negative values, first in row 4")
        refused(sppcso(x, y, weights = replace(w, 6, NA)), "row 6")
        refused(sppcso(x, y, weights = 0 * w), "positive in at least two rows")
        refused(sppcso(x, y, weights = 1:3), "one value for each row")
        refused(cv.sppcso(x, y, weights = w - 1, foldid = letters[w]),
                "fold a have no weight")
        refused(sppcso(x, y, covariates = "age"), "no column age")
        refused(sppcso(x, y, covariates = 41), "no column 41")
        refused(sppcso(x, y, covariates = x[, 1] > 0), "names or positions")
        refused(sppcso(cbind(x, x1 = 1:30), y, covariates = 1), "name x1")
        refused(sppcso(x, y, covariates = 1:35), "too many covariates")
        refused(sppcso(study, y), "batch. Drop them, or name them in covariates")
        refused(sppcso(x, y, penalty.factor = c(x2 = -1)), "negative for column x2")
        refused(sppcso(x, y, penalty.factor = 1:3), "one value for each column")
        refused(sppcso(x, y, covariates = 2, penalty.factor = c(x2 = Inf)),
                "x2 is a covariate")
        refused(sppcso(x, y, relax = 2), "relax must lie")
        refused(sppcso(x, y, cutoff = 1:2), "give one")
        refused(sppcso(x, y, family = "Gamma"), "family must be")
        study$batch[9] <- NA
        refused(sppcso(study, y, covariates = 41),
                "batch of x has missing values, first in row 9")""",
    "bad classes are named": """
        tune <- function(y, ...) cv.sppcso(x, y, family = "binomial", ...)
        refused(tune(batch), "have 3: a, b, c")
        refused(tune(case, weights = case), "have 1: TRUE")
        refused(tune(replace(case, 8, NA)), "row 8")
        refused(tune(rank(y) > 27), "class TRUE has too few rows for 5 folds: 3")
        refused(tune(case, foldid = 1 + case),
                "fold 1 holds every row of the class FALSE")
        refused(tune(case, relax = TRUE), "relax needs")
        refused(predict(sppcso(x, y, 1), x, type = "class"), "binomial")""",
    "print and plot show the options": """
        cv <- cv.sppcso(study, ifelse(case, "ill", "fit"), theta = 0.9, nlambda = 3,
                        covariates = "batch", family = "binomial")
        shown <- capture.output(cv)
        stopifnot(c("Case: ill; control: fit", "Covariates: batch") %in% shown)
        stopifnot(any(grepl("binomial deviance", shown)))
        shown <- capture.output(sppcso(x, y, 1, relax = 0.5))
        stopifnot(endsWith(shown[1], "relax = 0.5"))
        pdf(NULL)
        plot(cv)
        plot(sppcso(cbind(x, 1e-6 * sin(1:30)), y, c(1, 0.5), covariates = 41))
        stopifnot(abs(par("usr")[3:4]) < 100)""",
}


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    """One R checks all the facts, because starting it takes longer than they do."""
    tools = """
        set.seed(1)
        w <- rep(1:3, 10)
        v <- c(x1 = 0.5, x3 = 2)
        case <- y > median(y)
        responses <- list(gaussian = y, binomial = case)
        batch <- rep(c("b", "a", "c", "a", "b", "c"), each = 5)
        study <- data.frame(x, batch)
        same <- function(a, b, tolerance = 1e-9) {
          stopifnot(all.equal(as.numeric(a), as.numeric(b), tolerance = tolerance))
        }
        refused <- function(code, why) {
          said <- failure(code)
          # A bare "no error" would read as the whole fact's success.
          if (!grepl(why, said, fixed = TRUE)) stop("expected '", why, "', got: ", said)
        }
    """
    facts = ",".join(f"`{k}` = failure(local({{{v}}}))" for k, v in FACTS.items())
    return new_r(f"{SOURCE}{tools}report({facts})", tmp_path_factory.mktemp("r"))


@pytest.mark.parametrize("fact", FACTS)
def test_fact(outcomes, fact):
    assert outcomes[fact] == "no error"


def test_glmnet_folds_are_cv_glmnets(tmp_path):
    drawn = new_r(
        """
        folds <- function(seed, ...) {
          set.seed(seed)
          glmnet::cv.glmnet(x, y, keep = TRUE, ...)$foldid
        }
        report(default = folds(1), uneven = folds(-42, nfolds = 7))""",
        tmp_path,
    )
    assert glmnet_folds(30, seed=1).tolist() == drawn["default"]
    assert glmnet_folds(30.0, np.int64(7), seed=-42).tolist() == drawn["uneven"]


@pytest.mark.parametrize(
    "n_folds, seed, name",
    [(31, 1, "n_folds"), (2.5, 1, "n_folds"), (5, None, "seed"), (5, 2**31, "seed")],
)
def test_glmnet_folds_refuses(n_folds, seed, name):
    with pytest.raises(ValueError, match=name):
        glmnet_folds(30, n_folds, seed=seed)
