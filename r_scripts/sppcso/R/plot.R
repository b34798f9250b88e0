# The coefficient paths, with the number of non-zeros along the top.
plot.sppcso <- function(x, xlab = NULL, ylab = "Coefficients", ...,
                        xvar = c("lambda", "norm", "dev"), label = FALSE) {
  beta <- x$beta * is_penalized(x)
  axis <- switch(match.arg(xvar),
    lambda = list(at = log(x$lambda), label = expression(log(lambda))),
    norm = list(at = colSums(abs(beta)), label = "L1 norm"),
    dev = list(at = x$dev.ratio, label = "Share of deviance explained")
  )
  beta <- beta[rowSums(beta != 0) > 0 | all(beta == 0), , drop = FALSE]
  style <- list(type = if (length(x$lambda) > 1) "l" else "p", lty = 1, pch = 20)
  do.call(graphics::matplot, quote = TRUE, c(
    list(axis$at, t(beta), xlab = if (is.null(xlab)) axis$label else xlab, ylab = ylab),
    utils::modifyList(style, list(...))
  ))
  graphics::axis(3, axis$at, x$df, tick = FALSE, line = -0.5)
  if (label) {
    end <- ncol(beta)
    side <- if (axis$at[end] < axis$at[1]) 0 else 1
    graphics::text(axis$at[end], beta[, end], rownames(beta), adj = c(side, -0.3), cex = 0.6)
  }
  invisible(x)
}

# The error at the best theta, with its standard error; other thetas are grey.
plot.cv.sppcso <- function(x, xlab = expression(log(lambda)),
                           ylab = NULL,
                           ylim = range(x$cvlo, x$cvup), ...) {
  if (is.null(ylab)) ylab <- measure_name(x)
  at <- log(x$lambda)
  graphics::plot(at, x$cvm,
    type = "n", xlab = xlab, ylab = ylab, ylim = ylim, ...
  )
  graphics::matlines(at, x$grid$cvm, lty = 1, col = "grey85")
  graphics::segments(at, x$cvlo, at, x$cvup, col = "grey50")
  graphics::points(at, x$cvm, pch = 20, col = "red")
  graphics::abline(v = at[x$index], lty = 3)
  graphics::axis(3, at, x$nzero, tick = FALSE, line = -0.5)
  graphics::legend("topleft",
    legend = as.expression(bquote(theta == .(x$theta.min))),
    pch = 20, col = "red", bg = "white", inset = 0.02
  )
  invisible(x)
}
