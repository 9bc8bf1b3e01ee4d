# Simulates crossed designs and random slopes, and writes them with R's answers to
# random_effects.json: Rscript random_effects.R
suppressMessages({library(lmerTest); library(emmeans); library(nlme)})
set.seed(22)
emm_options(lmer.df = "satterthwaite", msg.interaction = FALSE, msg.nesting = FALSE)
grid <- function(...) expand.grid(lapply(list(...), function(k) factor(letters[1:k])))
effect <- function(sd, ...) { unit <- interaction(..., drop = TRUE); rnorm(nlevels(unit), 0, sd)[unit] }
group_of <- function(unit, k) factor(letters[as.integer(unit) %% k + 1])
finish <- function(d, mean, lose = 0) {
  d$y <- round(40 + mean + rnorm(nrow(d)), 2)
  droplevels(d[sort(sample(nrow(d), nrow(d) - lose)), ])
}
columns <- function(table, names) unname(as.matrix(as.data.frame(table)[, names]))
tight <- lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-10))

mixed <- function(d, text, boxcox = FALSE) {
  formula <- as.formula(text)
  fit <- suppressMessages(do.call(lmer, list(formula, d, control = tight)))
  # lme4 sorts the random terms, so put them back in the formula's order.
  groups <- sapply(findbars(formula), function(bar) deparse(bar[[3]]))
  blocks <- VarCorr(fit)[groups]
  dropped <- suppressMessages(ranova(fit))[-1, ]
  out <- list(formula = text, data = d, singular = isSingular(fit),
    components = c(unlist(lapply(blocks, diag), use.names = FALSE), sigma(fit)^2),
    correlations = I(unlist(lapply(blocks, function(b) cov2cor(b)[lower.tri(b)]), use.names = FALSE)),
    ranova = columns(dropped, c("LRT", "Df", "Pr(>Chisq)")))
  if ("A" %in% all.vars(formula)) {
    tests <- anova(fit)
    fitted <- suppressMessages(emmeans(fit, "A"))
    out$terms <- I(rownames(tests))
    out$tests <- columns(tests, c("NumDF", "DenDF", "F value"))
    out$means <- columns(summary(fitted), c("emmean", "SE", "df"))
    out$pairs <- columns(pairs(fitted), c("estimate", "SE", "df", "p.value"))
  }
  if ("A:x" %in% out$terms) out$slopes <- columns(summary(emtrends(fit, "A", var = "x")), c("x.trend", "SE", "df"))
  if (boxcox) {
    logs <- log(d$y - 20)
    profile <- function(lambda) {
      d$y <- expm1(lambda * logs) / lambda
      as.numeric(logLik(lme4::lmer(formula, d, REML = FALSE, control = tight))) + (lambda - 1) * sum(logs)
    }
    out$boxcox <- unlist(suppressMessages(optimize(profile, c(-3, 4), maximum = TRUE, tol = 1e-6)), use.names = FALSE)
  }
  out
}
# teachstat tests a factor at the covariate's mean, and R tests it at 0.
centred <- function(d) { d$x <- d$x - mean(d$x); d }
out <- list()

d <- grid(item = 6, s = 12); d$A <- group_of(d$item, 3)
mean <- effect(2, d$s) + effect(1.5, d$item) + effect(1, d$A)
out$crossed <- mixed(finish(d, mean), "y ~ A + (1 | item) + (1 | s)", TRUE)
out$crossed_unbalanced <- mixed(finish(d, mean, 15), "y ~ A + (1 | item) + (1 | s)", TRUE)

d <- grid(row = 2, machine = 4, day = 5)
mean <- effect(2, d$day) + effect(3, d$machine) + effect(1.5, d$day, d$machine)
gauge <- "y ~ (1 | day) + (1 | machine) + (1 | day:machine)"
out$gauge <- mixed(finish(d, mean), gauge)
out$gauge_unbalanced <- mixed(finish(d, mean, 7), gauge)

d <- grid(B = 3, A = 3, s = 8)
mean <- effect(2, d$s) + effect(1.5, d$s, d$A) + effect(1.5, d$s, d$B)
within <- "y ~ A * B + (1 | s:B) + (1 | s) + (1 | s:A)"
out$two_within <- mixed(finish(d, mean), within, TRUE)
out$two_within_unbalanced <- mixed(finish(d, mean, 9), within)

d <- grid(time = 5, s = 12); d$A <- group_of(d$s, 3); d$x <- as.integer(d$time)
mean <- effect(2, d$s) + effect(1, d$s) * d$x + effect(1, d$A)
out$slopes <- mixed(centred(finish(d, mean)), "y ~ A * x + (x | s)", TRUE)
d$x <- round(runif(60, 1, 6), 1)
short <- finish(d, effect(2, d$s) + effect(1, d$s) * d$x, 6)
short <- short[short$s != "a" | !duplicated(short$s), ]  # one subject has a single observation
out$slopes_unbalanced <- mixed(centred(short), "y ~ A * x + (x | s)")
out$slopes_uncentred <- mixed(short, "y ~ A + x + (x | s)")
out$slopes_small <- mixed(finish(d, effect(0.5, d$s) * d$x), "y ~ A + x + (x | s)")

d <- grid(item = 8, s = 10); d$A <- group_of(d$s, 2)
d$x <- round(rnorm(80), 1); d$z <- round(rnorm(80), 1); d$half <- group_of(d$item, 2)
mean <- effect(2, d$s) + effect(1.5, d$s) * d$x
out$two_slopes <- mixed(finish(d, mean + effect(1, d$s) * d$z, 4), "y ~ A + x + z + (x + z | s)")
out$slopes_crossed <- mixed(finish(d, mean + effect(2, d$item) + effect(1.5, d$item) * d$x, 6),
                            "y ~ A + x + (x | s) + (x | item)")
out$slopes_nested <- mixed(finish(d, mean + effect(1.5, d$s, d$half), 6), "y ~ A + x + (x | s) + (1 | s:half)")

d <- grid(time = 20, A = 3); d$time <- as.integer(d$time)
d <- finish(d, 2 * as.vector(replicate(3, arima.sim(list(ar = 0.5), 20))))
fit <- gls(y ~ A, d, corAR1(0.3, form = ~ time | A))
fitted <- emmeans(fit, "A", mode = "satterthwaite")
out$serial <- list(data = d, means = columns(summary(fitted), c("emmean", "SE", "df")),
                   pairs = columns(pairs(fitted), c("estimate", "SE", "df", "p.value")))

# Draw until the fit is on the boundary: a correlation of ±1, or a crossed variance of 0.
singular <- function(draw, text) repeat { case <- mixed(draw(), text); if (case$singular) return(case) }
d <- grid(time = 5, s = 9); d$A <- group_of(d$s, 3); d$x <- as.integer(d$time)
out$slopes_singular <- singular(function() finish(d, effect(2, d$s), 3), "y ~ A + x + (x | s)")
out$crossed_singular <- singular(function() finish(d, effect(2, d$s), 3), "y ~ A + (1 | time) + (1 | s)")

cases <- sapply(out, jsonlite::toJSON, dataframe = "columns", digits = I(9), auto_unbox = TRUE)
writeLines(c("{", paste0('"', names(out), '": ', cases, collapse = ",\n"), "}"), "random_effects.json")
