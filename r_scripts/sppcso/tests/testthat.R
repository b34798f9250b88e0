library(testthat)
library(sppcso)

test_check("sppcso")
