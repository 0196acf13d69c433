# Writes the r_*.csv files beside it. Run it from this folder: Rscript make_r_answers.R
# The committed answers come from R 4.2.2, forecast 8.20 and sandwich 3.0-2.
suppressMessages({library(forecast); library(sandwich)})
set.seed(1)
n <- 150
series <- data.frame(
  a = as.numeric(arima.sim(list(ar = 0.6), n)),
  b = as.numeric(arima.sim(list(ma = c(0.8, 0.4)), n)) + 0.3,
  c = rt(n, 5)
)
series <- round(series, 6)
write.csv(series, "r_series.csv", row.names = FALSE)
exact <- function(x) paste(sprintf("%.17g", x), collapse = " ")

dm <- expand.grid(horizon = c(1, 2, 5), power = 1:2, alternative = c("two.sided", "less", "greater"),
                  estimator = c("acf", "bartlett"), stringsAsFactors = FALSE)
for (i in seq_len(nrow(dm))) {
  test <- dm.test(series$a, series$b, alternative = dm$alternative[i], h = dm$horizon[i],
                  power = dm$power[i], varestimator = dm$estimator[i])
  dm$statistic[i] <- exact(test$statistic)
  dm$pvalue[i] <- exact(test$p.value)
}
write.csv(dm, "r_dm_test.csv", row.names = FALSE)

hac <- expand.grid(columns = c("a", "abc"), kernel = c("Bartlett", "Parzen", "Quadratic Spectral", "Truncated"),
                   bandwidth = c("4.5", "andrews", "newey-west"), prewhiten = 0:1, stringsAsFactors = FALSE)
hac <- hac[!(hac$kernel == "Truncated" & hac$bandwidth == "newey-west"), ]
for (i in seq_len(nrow(hac))) {
  x <- as.matrix(series[strsplit(hac$columns[i], "")[[1]]])
  fit <- lm(x ~ 1)
  rule <- switch(hac$bandwidth[i], andrews = bwAndrews, `newey-west` = bwNeweyWest, NULL)
  bandwidth <- if (is.null(rule)) 4.5 else rule(fit, kernel = hac$kernel[i], prewhite = hac$prewhiten[i], weights = 1)
  hac$covariance[i] <- exact(n * kernHAC(fit, kernel = hac$kernel[i], bw = bandwidth,
                                         prewhite = hac$prewhiten[i], adjust = FALSE, tol = 0))
}
write.csv(hac, "r_sandwich.csv", row.names = FALSE)
