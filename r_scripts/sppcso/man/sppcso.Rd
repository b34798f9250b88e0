\name{sppcso}
\alias{sppcso}
\title{Fit SPPCSO along a path of lambda}
\description{
A Lasso selects columns. Their eigenvalues define a second penalty, which evens out the
coefficients of correlated columns. A second Lasso, with that penalty, gives the model.
}
\usage{
sppcso(x, y, lambda = NULL, theta = 0.99, cutoff = 1, intercept = TRUE,
       nlambda = 100, lambda.min.ratio = 0.01, weights = NULL,
       covariates = NULL, penalty.factor = NULL, relax = 0,
       family = "gaussian", concave = 0, offset = NULL, background = 0)
}
\arguments{
\item{x}{A matrix, a data frame, or a sparse matrix, which stays sparse. The columns are
standardized inside. Only covariates may be text or factors.}
\item{y}{Numbers; two labels; counts; or, for \code{"cox"}, two columns of time and event, after any
column of entry times, or a \code{Surv}. glmnet's \code{stratifySurv} adds strata. Of two labels the case is the second: by a factor's levels, and for text in the order
of the C locale.}
\item{lambda}{The weights of the L1 penalty. By default a grid from the smallest that selects
nothing.}
\item{theta}{In (0, 1]. The smaller it is, the more every direction is shrunk.}
\item{cutoff}{Directions with a smaller eigenvalue are shrunk hard. 1 gives the paper's tables, and
\code{"gram"}, which is 1/n, its text.}
\item{intercept}{Whether the model has one. Cox's model never has.}
\item{nlambda, lambda.min.ratio}{The length and depth of the default grid. Except for
\code{"gaussian"}, it ends before the Lasso explains 99.9\% of the deviance.}
\item{weights}{A number of 0 or more for each row.}
\item{covariates}{Columns of \code{x}, by name or position, that are always in the model and never
shrunk. One that repeats earlier ones gets coefficient 0, with a warning. The first level of a text
covariate is its reference.}
\item{penalty.factor}{A multiplier of \code{lambda} for each column, or a named vector for some.
Unlike glmnet's, they are not rescaled. 0 makes a covariate, and \code{Inf} leaves a column out.}
\item{relax}{From 0 to 1: the share of a refit, without the L1 term, on the selected columns. It is
1 minus glmnet's \code{gamma}, and is for \code{"gaussian"} only.}
\item{family}{\code{"gaussian"}, \code{"binomial"}, \code{"poisson"} or \code{"cox"}, or one of R's
first three family functions with its usual link.}
\item{concave}{In [0, 1), or \code{TRUE} for 1/3. Three more passes take the L1 penalty off large
coefficients, as the minimax concave penalty does with gamma = 1 / \code{concave}.}
\item{offset}{For \code{"poisson"}: the logarithm of each row's exposure.}
\item{background}{Above 0, every column also gets a ridge coefficient delta, with the penalty
\eqn{|\delta|^2 / 2h} for this h. The model then needs all columns to predict. It is refused if
both the rows and the columns exceed 2,000, or 600 in another family than \code{"gaussian"}.}
}
\value{
A list of class \code{"sppcso"}, with the settings and these fields:
\item{a0, beta}{The intercept, and a row for each column of \code{x}, at each \code{lambda}.}
\item{background.beta}{With a background, its part of \code{beta}.}
\item{level.effects}{For each text covariate, the effect of each level.}
\item{df, dev.ratio}{The number of selected columns, and the share that they explain of the
deviance \code{nulldev}, which the covariates leave.}
\item{lasso.support, eigenvalues, shrinkage}{The first Lasso's columns, their eigenvalues, and the
share of least squares that each direction keeps.}
\item{kkt.violation}{How far each fit misses its optimality conditions, as a share of
\code{lambda}. Above 1e-8 there is a warning.}
\item{classnames}{For two classes, the control's label and then the case's.}
\item{event.times, log.hazard}{For \code{"cox"}, the logarithm of the cumulative baseline hazard.}
\item{data}{What a refit at another \code{lambda} needs. Set it to \code{NULL} before sharing a
model without its data.}
}
\references{
Ying Hu and Hu Yang. SPPCSO: Adaptive Penalized Estimation Method for High-Dimensional Correlated
Data. The paper treats \code{"gaussian"} without \code{concave}, \code{relax} or \code{background}; its theory covers
none of the rest.
}
\seealso{\code{\link{cv.sppcso}}, \code{\link{predict.sppcso}}, \code{\link{plot.sppcso}}}
\examples{
fit <- sppcso(mtcars[-1], mtcars$mpg, nlambda = 10)
fit
coef(fit, s = 0.5)

cars <- transform(mtcars[-1], gear = factor(gear))
sppcso(cars, mtcars$mpg, 0.5, covariates = "gear", concave = TRUE)$level.effects
}
