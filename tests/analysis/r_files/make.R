# Writes the files beside it, which only R itself can: Rscript make.R
trial <- data.frame(arm = rep(c("Ärzte", "Pflege"), each = 4), y = c(1, 2, 2, 3, 3, 4, 5, 4))
saveRDS(trial, "version2.rds", version = 2)
saveRDS(trial, "ascii.rds", ascii = TRUE)
saveRDS(list(trial = trial, note = "text"), "list.rds", compress = "xz")

kinds <- trial
kinds$falling <- 8:1
kinds$scaled <- scale(trial$y, scale = FALSE)
kinds$pair <- cbind(a = 1:8, b = trial$y)
kinds$gaps <- addNA(factor(c("u", NA, rep("v", 6))))
kinds$grade <- ordered(rep(c("low", "high"), 4), c("low", "high"))
kinds$day <- as.Date("2024-02-28") + c(0:6, NA)
kinds$moment <- as.POSIXct("2024-02-28 08:00", "UTC") + 60 * 0:7
kinds$wait <- as.difftime(1:8 / 2, units = "mins")
kinds$yes <- c(TRUE, NA, rep(FALSE, 6))
kinds$lists <- as.list(1:8)
kinds$labelled <- structure( # as the package haven stores an SPSS variable
  c(1, 2, 2, 1, 8, 9, 99, 1),
  labels = c(never = 1, often = 2, Refused = 99), na_values = 99, na_range = c(8, 9),
  class = c("haven_labelled_spss", "haven_labelled", "vctrs_vctr", "double")
)
kinds$large <- structure( # as the package bit64 stores 1 to 7, and NA
  c(1:7 * 2^-1074, -0 * 1), class = "integer64"
)
saveRDS(kinds, "kinds.rds")

fit <- glm(y ~ arm, poisson, trial)
twice <- compiler::cmpfun(function(x) sapply(x, function(v) if (v > 0) 2 * v else twice(-v)))
counts <- table(trial)
places <- list(asNamespace("base"), as.environment("package:stats"), new.env(), as.raw(1:3), 1:1e9, sum)
setClass("Note", representation(text = "character"))
note <- new("Note", text = "a")
many <- paste0("x", 1:1100)
for (name in many) assign(name, 1)
save(list = c("fit", "twice", "counts", "places", "note", many, "trial"), file = "workspace.RData", compress = "xz")
