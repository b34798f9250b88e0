# The folds that cv.glmnet draws after set.seed(seed) in a new R. The caller
# restores the random number generator.
draw_folds <- function(n, nfolds, seed) {
  set.seed(seed, kind = "default", sample.kind = "default")
  sample(rep(seq_len(nfolds), length.out = n))
}
