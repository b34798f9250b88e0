# What a Cox model says of new rows beyond their `link`.

# The place of each row's stratum among the model's.
new_strata <- function(model, link, newstrata) {
  need(!is.null(model$event.times), "survival curves and medians need a Cox model")
  need(ncol(link) == 1, "survival curves and medians are for one lambda: give s")
  known <- model[["strata"]]
  need(!is.null(known) || is.null(newstrata), "this model has no strata: leave out newstrata")
  if (is.null(known)) {
    return(rep(1, nrow(link)))
  }
  need(!is.null(newstrata), "this model has strata, so give each row's as newstrata")
  labels <- stratum_names(newstrata, nrow(link), "newstrata")
  spelt <- if (anyDuplicated(plain_levels(known))) identity else plain_levels
  places <- match(spelt(labels), spelt(known))
  unseen <- is.na(places)
  refuse_rows(unseen, "newstrata has \"", labels[unseen][1], "\", unseen in training,")
  places
}

# R, Python and files spell some labels differently: "TRUE", "True" and "01" are all "1".
plain_levels <- function(labels) {
  numbers <- suppressWarnings(as.numeric(labels))
  numbers[is.na(numbers)] <- match(tolower(labels[is.na(numbers)]), c("false", "true")) - 1
  ifelse(is.na(numbers), labels, sprintf("%.15g", numbers))
}

stratum_baseline <- function(model, stratum) {
  own <- if (is.null(model$event.strata)) TRUE else model$event.strata == stratum
  list(times = model$event.times[own], logs = as.matrix(model$log.hazard)[own, model$at])
}

survival_curves <- function(model, link, times, newstrata) {
  strata <- new_strata(model, link, newstrata)
  need(is.numeric(times) && all(times >= 0), "times must be numbers of 0 or more")
  ended <- min(model$follow.up[strata], Inf)
  if (any(times > ended * (1 + same_time))) {
    warning(
      "the time ", max(times), " is after the follow-up ended, at ", signif(ended, 6),
      ", so the last value is repeated. Check that the times have the unit of y",
      call. = FALSE
    )
  }
  logs <- outer(link[, 1], stats::setNames(0 * seq_along(times), times), "+")
  for (stratum in unique(strata)) {
    own <- stratum_baseline(model, stratum)
    baseline <- c(-Inf, own$logs)[1 + findInterval(times * (1 + same_time), own$times)]
    logs[strata == stratum, ] <- outer(link[strata == stratum, 1], baseline, "+")
  }
  exp(-exp(logs))
}

median_times <- function(model, link, newstrata) {
  strata <- new_strata(model, link, newstrata)
  for (stratum in unique(strata)) {
    own <- stratum_baseline(model, stratum)
    before <- findInterval(log(log(2)) - link[strata == stratum], own$logs, left.open = TRUE)
    link[strata == stratum] <- own$times[1 + before]
  }
  link
}
