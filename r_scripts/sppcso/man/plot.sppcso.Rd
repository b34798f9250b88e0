\name{plot.sppcso}
\alias{plot.sppcso}
\alias{plot.cv.sppcso}
\alias{print.sppcso}
\alias{print.cv.sppcso}
\title{Show a path, or the curve that tuned it}
\description{
The number of selected columns runs along the top of a plot. In that of a tuning, the curves of the
other values of \code{theta} are grey.
}
\usage{
\method{plot}{sppcso}(x, xlab = NULL, ylab = "Coefficients", ...,
     xvar = c("lambda", "norm", "dev"), label = FALSE)
\method{plot}{cv.sppcso}(x, xlab = expression(log(lambda)), ylab = NULL,
     ylim = range(x$cvlo, x$cvup), ...)
\method{print}{sppcso}(x, digits = 4, ...)
\method{print}{cv.sppcso}(x, digits = 4, ...)
}
\arguments{
\item{x}{A fit.}
\item{xvar}{The horizontal axis: the logarithm of \code{lambda}, the L1 norm, or the share of the
deviance that is explained.}
\item{label}{Whether to name each curve at its end.}
\item{digits}{The significant digits.}
\item{xlab, ylab, ylim, ...}{Graphical parameters.}
}
\value{\code{x}, invisibly.}
\examples{
plot(sppcso(mtcars[-1], mtcars$mpg, nlambda = 30), xvar = "lambda", label = TRUE)
}
