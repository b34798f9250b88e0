check_folds <- function(foldid, nfolds, given) {
  if (is.null(foldid)) foldid <- draw_folds(nfolds, given)
  need(length(foldid) == nrow(given$y) && !anyNA(foldid), "foldid must label every row")
  foldid <- factor(foldid)
  counted <- given$weights > 0
  balance <- given$family$balance(given$y)
  needed <- given$family$needed(given$classnames)
  for (fold in levels(foldid)) {
    train <- counted & foldid != fold
    need(any(counted & foldid == fold), "the rows of fold ", fold, " have no weight")
    need(sum(train) > 1, "each fold must leave two rows to train")
    lacking <- names(needed)[!needed %in% balance[train]]
    need(length(lacking) == 0, "fold ", fold, " holds every row of ", lacking[1])
  }
  as.integer(foldid)
}

# cv.glmnet's folds, unless that leaves one without weight. The family may balance them.
draw_folds <- function(nfolds, given) {
  n <- nrow(given$y)
  counted <- given$weights > 0
  need(nfolds %in% 2:sum(counted), "nfolds must be from 2 to the number of rows that have weight")
  foldid <- rep(seq_len(nfolds), length.out = n)
  balance <- given$family$balance(given$y)
  if (is.null(balance)) {
    drawn <- sample(foldid)
    if (all(foldid %in% drawn[counted])) {
      return(drawn)
    }
    balance <- numeric(n)
  }
  needed <- given$family$needed(given$classnames)
  sizes <- tabulate(1 + balance[counted], 2)[1 + needed]
  need(
    all(sizes >= nfolds), names(needed)[which.min(sizes)], " has too few rows for ", nfolds,
    " folds: ", min(sizes)
  )
  replace(foldid, order(!counted, balance, sample(n)), foldid)
}
