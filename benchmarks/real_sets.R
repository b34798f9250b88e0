# The columns of each real data set. `d` holds the objects of its file.

sets <- list(
  riboflavin = function(d) list(x = d$riboflavin$x, y = d$riboflavin$y),
  lu2004 = function(d) d$lu2004,
  wheat = function(d) list(x = d$wheat.X, y = d$wheat.Y[, 1]),
  gasoline = function(d) list(x = d$gasoline$NIR, y = d$gasoline$octane),
  meatspec = function(d) list(x = d$meatspec[1:100], y = d$meatspec$fat),
  cookie = function(d) list(x = d$cookie$NIR, y = d$cookie$constituents[, 1]),
  yarn = function(d) list(x = d$yarn$NIR, y = d$yarn$density),
  prostate = function(d) d$prostate,
  Colon = function(d) list(x = log2(d$Colon$X), y = d$Colon$Y - 1),
  nki70 = function(d) list(x = d$nki70[-(1:7)], y = d$nki70[1:2]),
  sorlie = function(d) list(x = d$sorlie[-(1:2)], y = d$sorlie[1:2]),
  SRBCT = function(d) list(x = log2(d$SRBCT$X), y = d$SRBCT$Y),
  lymphoma = function(d) d$lymphoma,
  mayonnaise = function(d) list(x = d$mayonnaise$NIR, y = d$mayonnaise$oil.type),
  meats = function(d) list(x = d$meats[1:100], y = d$meats[101:103]),
  yeast = function(d) list(x = d$yeast$x, y = d$yeast$y[, c(1, 5, 9, 13)]),
  cookie.all = function(d) list(x = d$cookie$NIR, y = d$cookie$constituents),
  wheat.all = function(d) list(x = d$wheat.X, y = d$wheat.Y)
)

read_set <- function(archive, name) {
  files <- utils::untar(archive, list = TRUE)
  stem <- tools::file_path_sans_ext
  file <- files[stem(basename(files)) == stem(name) & grepl("/data/", files)]
  utils::untar(archive, file, exdir = tempdir())
  found <- new.env()
  load(file.path(tempdir(), file), envir = found)
  lapply(sets[[name]](found), function(part) matrix(as.numeric(as.matrix(part)), NROW(part)))
}
