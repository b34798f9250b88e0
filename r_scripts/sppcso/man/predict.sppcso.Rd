\name{predict.sppcso}
\alias{predict.sppcso}
\alias{predict.cv.sppcso}
\alias{coef.sppcso}
\alias{coef.cv.sppcso}
\alias{deviance.sppcso}
\alias{deviance.cv.sppcso}
\title{Coefficients and predictions of a fit}
\description{
The path of SPPCSO has jumps. So a \code{lambda} off the grid, or another setting, is fitted anew
from the data that the model keeps, and is never interpolated.
}
\usage{
\method{predict}{sppcso}(object, newx, s = NULL, type = "link", ..., newoffset = NULL,
  times = NULL, newstrata = NULL)
\method{predict}{cv.sppcso}(object, newx, s = "lambda.min", ...)
\method{coef}{sppcso}(object, s = NULL, ...)
\method{coef}{cv.sppcso}(object, s = "lambda.min", ...)
\method{deviance}{sppcso}(object, ...)
\method{deviance}{cv.sppcso}(object, ...)
}
\arguments{
\item{object}{A fit, made in R or in Python.}
\item{newx}{New rows. Columns are matched by name if both sides have names. A missing value spoils
only the predictions that use its column. A level that training lacked is an error.}
\item{s}{Values of \code{lambda}, \code{"lambda.min"} or \code{"lambda.1se"}. Unlike in glmnet, the
default after tuning is the minimum.}
\item{type}{\code{"link"}, \code{"response"}, \code{"class"}, \code{"survival"}, \code{"median"},
\code{"coefficients"}, \code{"nonzero"}, or the \code{"effects"} of text covariates.}
\item{newoffset}{The offset of the new rows, which a model that was fitted with one needs.}
\item{times}{The times for \code{type = "survival"}.}
\item{newstrata}{The strata of the new rows, for the curves and medians of a model that has strata.}
\item{...}{\code{lambda}, which means \code{s}; and \code{theta}, \code{cutoff}, \code{concave},
\code{relax} or glmnet's \code{gamma}, to refit at other settings. Anything else gets a warning.}
}
\value{A matrix with a column for each \code{s}, or for each of \code{times}.}
\examples{
fit <- sppcso(mtcars[c("wt", "hp", "qsec")], mtcars$am, 0.05, family = binomial)
predict(fit, mtcars[1:3, ], type = "response")
coef(fit, theta = 0.5)
deviance(fit)
}
