# y holds the time, and 1 for an event; spells.R has its further columns. Ties and weights are
# treated as in survival::coxph.
cox_family <- function() {
  list(
    has_intercept = FALSE, read = read_survival, loss = cox_likelihood,
    finite = comparable_levels,
    balance = function(y) y[, 2],
    needed = function(classnames) c(`the group with events` = 1),
    measures = list(
      # What the test rows add to the deviance (Verweij and van Houwelingen).
      deviance = new_measure("Partial likelihood deviance", function(y, eta, weights, test) {
        total <- function(rows) {
          loss <- cox_likelihood(y[rows, , drop = FALSE], weights[rows])
          2 * apply(eta[rows, , drop = FALSE], 2, loss$value)
        }
        added <- (total(weights > 0) - total(weights > 0 & !test)) / sum(weights[test])
        matrix(added, sum(test), ncol(eta), byrow = TRUE)
      }),
      C = order_measure("C-index", function(y, i) {
        y <- with_spells(y)
        outlives <- y[, 1] > y[i, 1] | y[, 1] == y[i, 1] & y[, 2] == 0
        y[i, 2] == 1 & outlives & y[, 3] < y[i, 1] & y[, 4] == y[i, 4]
      })
    )
  )
}

cox_likelihood <- function(y, shares) {
  if (ncol(y) == 2) partial_likelihood(y, shares) else spell_likelihood(y, shares)
}

read_survival <- function(y, counted) {
  need(
    NCOL(y) %in% 2:3 && (!inherits(y, "Surv") || attr(y, "type") %in% c("right", "counting")),
    "y must have two columns, time and event, or three with an entry time first, or be a Surv of ",
    "right-censored times"
  )
  strata <- attr(y, "strata")
  name <- c(colnames(y)[ncol(y)], "")[1]
  if (may_mark_no_event(name)) {
    warning(
      "in y's column ", name, ", 1 is taken for an event. If it marks the censored rows, invert ",
      "it. If not, rename it to event",
      call. = FALSE
    )
  }
  y <- unname(as_numbers(if (inherits(y, "Surv")) unclass(y)[, , drop = FALSE] else y, "y"))
  refuse_rows(rowSums(!is.finite(y)) > 0, "y has missing or infinite values, first")
  event <- y[, ncol(y)]
  times <- matrix(with_ties(y[, -ncol(y)]), nrow(y))
  time <- times[, ncol(times)]
  need(all(event %in% 0:1) || !all(time %in% 0:1), "time and event seem to be swapped")
  refuse_rows(!event %in% 0:1, "the event must be 1, or 0 if censored, and is not")
  refuse_rows(time < 0, "y has negative times, first")
  need(any(event[counted] == 1), "y has no events")
  entry <- if (ncol(y) == 3) times[, 1] else -Inf
  refuse_rows(entry >= time, "a row must enter before its time, and does not")
  if (is.null(strata)) {
    return(list(y = unname(if (ncol(y) == 2) cbind(time, event) else cbind(time, event, entry, 1))))
  }
  strata <- stratum_names(strata, nrow(y), "the strata of y")
  known <- sorted_values(strata[counted])
  need(length(known) < sum(counted), "each row is a stratum of its own, so none can be compared")
  list(y = unname(cbind(time, event, entry, match(strata, known, 1))), strata = known)
}

stratum_names <- function(strata, n, argument) {
  need(is.atomic(strata) && length(strata) == n, argument, " must label each row")
  refuse_rows(is.na(strata), argument, " has missing labels, first")
  if (is.numeric(strata)) sprintf("%.15g", strata) else as.character(strata)
}

may_mark_no_event <- function(name) {
  has <- function(pattern) grepl(pattern, name, ignore.case = TRUE)
  has("cens|cnsr|alive|living|surviv(ed|or|es)|free") || has("surv") && !has("stat|event|dea[dt]")
}

same_time <- 1.5e-8 # times that differ by a smaller share are tied, as in coxph

with_ties <- function(times) {
  distinct <- sort(unique(c(times)))
  sizes <- pmax(abs(distinct), stats::median(abs(distinct)))
  first <- distinct[diff(c(-Inf, distinct)) > same_time * sizes]
  first[findInterval(times, first)]
}

# Rows go by falling time, so a risk set is a run of rows from the first. A block is the events
# at one time, or one censored row. Efron takes a block's events in turn, each with a further
# share of their risk `gone` from the set.
partial_likelihood <- function(y, shares) {
  by_time <- order(-y[, 1], y[, 2])
  event <- y[by_time, 2]
  w <- shares[by_time]
  block <- cumsum(c(TRUE, diff(y[by_time, 1]) != 0 | event[-length(event)] == 0))
  size <- tabulate(block)[block]
  last <- cumsum(tabulate(block))[block]
  gone <- (last - seq_along(block)) / size
  in_block <- function(v) rowsum(v, block, reorder = FALSE)[block, , drop = FALSE]
  deaths <- in_block(w * event)[, 1] / size
  at_best <- sum(deaths * log((1 - gone) * in_block(w)))
  from_end <- length(block) + size - last # the place of a block's first row, counted backwards

  # Over each risk set: the logarithm of the sum of w exp(eta), and the means of x.
  risk_sets <- function(eta, x = NULL) {
    risk <- eta[by_time] + log(w)
    x <- cbind(rep(1, length(risk)), x)
    running <- running_sums(risk, x)
    level <- running$level[last]
    sums <- running$sums[last, , drop = FALSE] - gone * in_block(exp(risk - level) * x)
    list(risk = risk, total = log(sums[, 1]) + level, means = sums[, -1] / sums[, 1])
  }
  log_hazard <- function(sets) {
    running <- running_sums(rev(-sets$total), cbind(rev(deaths)))
    (log(running$sums) + running$level)[from_end]
  }
  expected <- function(sets) {
    tied <- in_block(deaths * gone * exp(sets$total[last] - sets$total))[, 1]
    exp(sets$risk + log_hazard(sets)) - exp(sets$risk - sets$total[last]) * tied
  }
  list(
    kappa = sum(shares * y[, 2]), guess = 0,
    value = function(eta) sum(deaths * risk_sets(eta)$total - w * event * eta[by_time]) - at_best,
    slope = function(eta) replace(w, by_time, w * event - expected(risk_sets(eta))),
    hessian = function(eta, x) {
      x <- x[by_time, , drop = FALSE]
      sets <- risk_sets(eta, x)
      crossprod(sqrt(pmax(expected(sets), 1e-12 * w)) * x) - crossprod(sqrt(deaths) * sets$means)
    },
    # The logarithm of the cumulative hazard at each distinct time of an event.
    baseline = function(eta) rev(log_hazard(risk_sets(eta))[event == 1 & gone == 0])
  )
}

# The cumulative sums of exp(logs) * x, as `sums` times exp(`level`), so that none overflows.
running_sums <- function(logs, x) {
  level <- logs[1] + 300 * floor((cummax(logs) - logs[1]) / 300)
  sums <- exp(logs - level) * x
  for (value in unique(level)) {
    rows <- which(level == value)
    before <- rows[1] - 1
    if (before > 0) sums[rows[1], ] <- sums[rows[1], ] + sums[before, ] * exp(level[before] - value)
    for (j in seq_len(ncol(x))) sums[rows, j] <- cumsum(sums[rows, j])
  }
  list(level = level, sums = sums)
}
