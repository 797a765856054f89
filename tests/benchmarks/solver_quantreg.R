# Usage: Rscript solver_quantreg.R SERIES_FILE OUTPUT_FILE
# Prints the processor seconds that quantreg's rq.fit.pfnb takes for every Fourier frequency at the
# levels 0.05, 0.06, .., 0.95, and writes the coefficients, one per line.
suppressMessages(library(quantreg))
files <- commandArgs(trailingOnly = TRUE)
x <- scan(files[1], quiet = TRUE)
n <- length(x)
levels <- 5:95 / 100
fit <- function(k) {
  angles <- 2 * pi * k * seq_len(n) / n
  suppressWarnings(rq.fit.pfnb(cbind(1, cos(angles), sin(angles)), x, levels))$coefficients
}
set.seed(1)
time <- system.time(fits <- lapply(seq_len((n - 1) %/% 2), fit))
writeLines(format(unlist(fits), digits = 17), files[2])
cat(time[["user.self"]] + time[["sys.self"]], "\n")
