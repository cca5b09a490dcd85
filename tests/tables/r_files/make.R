# Writes the files beside this script, with invented numbers: Rscript make.R
days <- seq(as.Date("2015-01-01"), by = "day", length.out = 6)
flow <- data.frame(date = days, a = c(1.5, 4, 2.5, NA, 8, 3), b = c(7, 2, 9.5, 1, 6, 4))

# A table among objects that are stored in special ways.
bytes <- structure(as.raw(1:3), origin = "sensor")
scaled <- compiler::cmpfun(function(x) for (i in 1:2) x <- x / 2)
places <- list(new.env(), .BaseNamespaceEnv, as.environment("package:stats"), sum, a ~ b)
codes <- as.character(c(1L, NA))
suppressWarnings(save(flow, bytes, scaled, places, codes, file = "workspace.rda"))

saveRDS(flow, "ascii.rds", ascii = TRUE)
saveRDS(transform(flow, date = as.numeric(date) + 0)[6:1, ], "unclassed.rds")
saveRDS(data.frame(date = structure(16441:16436, class = "Date"), flow[6:1, -1]), "falling.rds")
saveRDS(data.frame(flow[-1], row.names = format(days)), "row_names.rds")
saveRDS(data.frame(t(data.frame(flow[-1], row.names = format(days)))), "across.rds")

# Numbers that R has yet to turn into text, and points as the package sf stores them.
long <- data.frame(date = days, site = rep(c("a", "b"), each = 6), flow = c(flow$a, flow$b))
long$parameter <- as.character(rep(60L, 12))
long$place <- lapply(rep(1:2, each = 6), function(x) structure(c(x, 50), class = c("XY", "POINT")))
saveRDS(long, "long.rds")

Sys.setenv(TZ = "Asia/Tokyo")
flow$date <- as.POSIXlt(format(days))
saveRDS(flow, "posixlt.rds")
