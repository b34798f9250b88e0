# Cox's model with strata or entry times, whose risk sets are not nested. y goes on from the time
# and the event with the entry time, which is -Inf where there is none, and the stratum's number.

with_spells <- function(y) if (ncol(y) == 2) cbind(y, -Inf, 1) else y

# A slot is a time at which a stratum has events. They go stratum by stratum, and so each row is at
# risk in one run of them: in those after its `first`, up to its `end`.
spells <- function(y) {
  y <- with_spells(y)
  events <- which(y[, 2] == 1)
  times <- sort(unique(y[events, 1]))
  key <- function(values) y[, 4] * (length(times) + 1) + findInterval(values, times)
  keys <- sort(unique(key(y[, 1])[events]))
  end <- findInterval(key(y[, 1]), keys)
  list(
    events = events, first = findInterval(key(y[, 3]), keys), end = end, slot = end[events],
    times = times[keys %% (length(times) + 1)], strata = keys %/% (length(times) + 1)
  )
}

# A binary tree stands over the slots. A row's spell is a few of its nodes, and a risk set is the
# nodes above one slot. So no sum needs a subtraction. The events of a slot form a further node.
spell_tree <- function(spans, left) {
  depth <- ceiling(log2(length(spans$times) + 1))
  low <- spans$first + 2^depth
  high <- spans$end + 2^depth - (seq_along(low) %in% spans$events)
  nodes <- tied <- 2^(depth + 1) + spans$slot
  rows <- spans$events
  for (level in 0:depth) {
    at_low <- which(low < high & low %% 2 == 1)
    at_high <- which(low < high & high %% 2 == 1)
    nodes <- c(nodes, low[at_low], high[at_high] - 1)
    rows <- c(rows, at_low, at_high)
    low <- (low + 1) %/% 2
    high <- high %/% 2
  }
  used <- unique(nodes)
  above <- cbind(tied, outer(2^depth + spans$slot - 1, 2^(0:depth), "%/%"))
  is_used <- above %in% used
  list(
    nodes = list(to = match(nodes, used), from = rows, factor = 0),
    sets = list(
      to = row(above)[is_used], from = match(above[is_used], used),
      factor = ifelse(col(above) == 1, log(left), 0)[is_used]
    )
  )
}

# The logarithms of the sums that `links` make of exp(logs), and each link's share of its sum.
log_sums <- function(links, logs) {
  terms <- logs[links$from] + links$factor
  rising <- order(terms)
  top <- replace(numeric(), links$to[rising], terms[rising])
  terms <- exp(terms - top[links$to])
  sums <- c(rowsum(terms, links$to))
  list(total = log(sums) + top, shares = terms / sums[links$to])
}

spell_likelihood <- function(y, shares) {
  spans <- spells(y)
  ties <- tabulate(spans$slot)[spans$slot]
  tied_weight <- c(rowsum(shares[spans$events], spans$slot))[spans$slot]
  deaths <- tied_weight / ties
  turn <- rank(spans$slot, ties.method = "first") - rank(spans$slot, ties.method = "min")
  left <- 1 - turn / ties
  tree <- spell_tree(spans, left)

  risk_sets <- function(eta) {
    nodes <- log_sums(tree$nodes, eta + log(shares))
    c(log_sums(tree$sets, nodes$total), list(in_nodes = nodes$shares))
  }
  expected <- function(sets) {
    by_node <- rowsum(sets$shares * deaths[tree$sets$to], tree$sets$from)
    by_piece <- sets$in_nodes * by_node[tree$nodes$to]
    c(rowsum(c(by_piece, 0 * shares), c(tree$nodes$from, seq_along(shares))))
  }
  list(
    kappa = sum(shares * y[, 2]), guess = 0,
    value = function(eta) {
      sum(deaths * (risk_sets(eta)$total - log(left * tied_weight))) - sum(shares * y[, 2] * eta)
    },
    slope = function(eta) shares * y[, 2] - expected(risk_sets(eta)),
    hessian = function(eta, x) {
      sets <- risk_sets(eta)
      means <- rowsum(sets$in_nodes * x[tree$nodes$from, , drop = FALSE], tree$nodes$to)
      means <- rowsum(sets$shares * means[tree$sets$from, , drop = FALSE], tree$sets$to)
      crossprod(sqrt(pmax(expected(sets), 1e-12 * shares)) * x) - crossprod(sqrt(deaths) * means)
    },
    # The logarithm of each stratum's cumulative hazard, at each of its slots.
    baseline = function(eta) {
      in_slots <- list(to = spans$slot, from = seq_along(deaths), factor = log(deaths))
      steps <- log_sums(in_slots, -risk_sets(eta)$total)$total
      stats::ave(steps, spans$strata, FUN = function(logs) {
        running <- running_sums(logs, matrix(1, length(logs)))
        log(running$sums[, 1]) + running$level
      })
    }
  )
}

# Two levels can be compared if each is at risk at an event of the other, or if a chain of levels
# makes them so. Of such sets that meet, that with the most events counts.
comparable_levels <- function(y, level) {
  spans <- spells(y)
  slots <- seq_along(spans$times)
  count <- function(rows, values) unclass(table(factor(values, c(0, slots)), level[rows]))
  events <- count(spans$events, spans$slot)[-1, , drop = FALSE]
  at_risk <- apply(count(TRUE, spans$first) - count(TRUE, spans$end), 2, cumsum)
  closure <- function(links) {
    for (turn in 0:log2(nrow(links))) links <- links %*% links > 0
    links
  }
  meets <- crossprod(events, at_risk[slots, , drop = FALSE]) + diag(nlevels(level)) > 0
  strong <- closure(meets) & t(closure(meets))
  sizes <- drop(strong %*% colSums(events))
  leader <- max.col(t(closure(meets | t(meets)) * (1 + sizes)), "first")
  strong[cbind(seq_along(sizes), leader)] & sizes > 0
}
