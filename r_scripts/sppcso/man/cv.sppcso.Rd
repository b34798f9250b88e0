\name{cv.sppcso}
\alias{cv.sppcso}
\title{Tune SPPCSO by cross-validation}
\description{
Tries every combination of the settings. Among several cutoffs it takes the largest whose best
error is within one standard error of the best of all. A warning says when the error is still
falling at the smallest \code{lambda}.
}
\usage{
cv.sppcso(x, y, lambda = NULL, theta = c(1:9/10, 0.99), cutoff = 1,
          intercept = TRUE, nfolds = 5, foldid = NULL, nlambda = 100,
          lambda.min.ratio = 0.01, weights = NULL, covariates = NULL,
          penalty.factor = NULL, relax = FALSE, family = "gaussian",
          concave = FALSE, offset = NULL, type.measure = "default",
          tuning = c("paper", "cutoffs", "auto"), background = FALSE)
}
\arguments{
\item{x, y, intercept, weights, covariates, penalty.factor, family, offset}{As in
\code{\link{sppcso}}.}
\item{lambda, nlambda, lambda.min.ratio, theta, cutoff}{The candidates.}
\item{nfolds, foldid}{The number of folds, or each row's fold. Drawn folds are balanced on the
classes, the events, or the counts above zero.}
\item{relax, concave}{The candidates. \code{TRUE} is 0, 0.5 and 1 for \code{relax}, and 0 and 1/3
for \code{concave}.}
\item{type.measure}{The held-out measure: \code{"deviance"}, which is the default; \code{"mse"} or
\code{"mae"} for numbers and counts; \code{"class"} or \code{"auc"} for two classes; \code{"C"} for
survival.}
\item{tuning}{\code{"paper"} tries the candidates as given. \code{"cutoffs"} is the default of the
Python package: it adds the cutoffs 0.3, 0.1, 0.03 and 0.003 at theta 0.99, and lets
\code{lambda} go down while the error falls. \code{"auto"} is the one that we recommend, and
Python's \code{auto()}: it tunes \code{concave}, the \code{background} and those five cutoffs, at
theta 0.99. The paper's cutoff of 1 alone can be far worse than the Lasso.}
\item{background}{The candidates. \code{TRUE} finds two from the data, and takes one if it clearly
beats having none. \code{"auto"} is the same, but goes without where the data are too large.}
}
\value{
A list of class \code{"cv.sppcso"}:
\item{lambda, cvm, cvsd, cvup, cvlo, nzero, lambda.min, lambda.1se, index, name}{As in
\code{cv.glmnet}, at the chosen settings.}
\item{theta.min, cutoff.min, concave.min, relax.min, background.min}{The chosen settings.}
\item{search}{A row for every point that was tried.}
\item{grid}{The curve of each \code{theta}, at the other chosen settings.}
\item{cv.residuals}{For \code{"gaussian"}, the held-out residuals of the rows that have weight, at
\code{lambda.min} and at \code{lambda.1se}.}
\item{sppcso.fit}{The path on all rows.}
}
\examples{
set.seed(1)
cv <- cv.sppcso(mtcars[-1], mtcars$mpg, tuning = "auto")
cv
coef(cv)
plot(cv)
}
