# Writes R's answers for the tests in this folder to results.json: Rscript results.R
suppressMessages({library(lmerTest); library(emmeans); library(MASS)})
emm_options(lmer.df = "satterthwaite", msg.interaction = FALSE, msg.nesting = FALSE)
dataset <- function(name, ...) {
  d <- read.csv(sprintf("../../../../teachstat/data/files/%s.csv", name), stringsAsFactors = TRUE)
  for (column in c(...)) d[[column]] <- factor(d[[column]])
  d
}
columns <- function(table, which) unname(as.matrix(as.data.frame(table)[, which]))
tooth <- dataset("tooth_growth"); stools <- dataset("stools", "Subject"); gas <- dataset("gas")
pigs <- dataset("pigs"); sprays <- dataset("insect_sprays"); poisons <- dataset("poisons", "poison")
trees <- dataset("cherry_trees"); npk <- dataset("npk", "block"); teeth <- dataset("orthodont")
out <- list()

# t tests and signed-rank tests
first <- stools$effort[stools$Type == "T1"]; third <- stools$effort[stools$Type == "T3"]
for (side in c("two.sided", "less", "greater")) {
  t <- function(...) with(t.test(..., alternative = side, conf.level = 0.9),
                          unname(c(statistic, parameter, p.value, conf.int)))
  v <- function(...) with(suppressWarnings(wilcox.test(..., alternative = side, digits.rank = 9)),
                          unname(c(statistic, p.value)))
  out$t[[side]] <- list(one = t(tooth$len, mu = 20), paired = t(first, third, paired = TRUE, mu = -1),
                        welch = t(conc ~ source, pigs[pigs$source != "soy", ], mu = -9),
                        pooled = t(conc ~ source, pigs[pigs$source != "soy", ], mu = -9, var.equal = TRUE))
  out$v[[side]] <- list(exact = v(trees$volume[1:12], mu = 17.01), large = v(tooth$len, mu = 20),
                        paired = v(first, third, paired = TRUE))
}

# Comparisons
additive <- lm(conc ~ source + factor(percent), pigs)
for (adjust in c("bonferroni", "holm", "scheffe"))
  out$adjusted[[adjust]] <- summary(pairs(emmeans(additive, "source"), adjust = adjust))$p.value
out$scheffe_cells <- summary(pairs(emmeans(additive, ~ percent + source), adjust = "scheffe"))$p.value
lower <- function(p) p[lower.tri(p, diag = TRUE)]
gap <- stools; gap$effort[2] <- NA
out$paired_t <- lower(pairwise.t.test(gap$effort, gap$Type, paired = TRUE)$p.value)
ranks <- rowMeans(sapply(split(stools$effort, stools$Subject), rank))
out$nemenyi <- ptukey(c(dist(ranks)) / sqrt(4 * 5 / (12 * 9)), 4, Inf, lower.tail = FALSE)

# Means of generalized linear models
from_glm <- function(fit, factor, ...) {
  e <- emmeans(fit, factor, ...)
  list(link = columns(summary(e), 2:3), back = columns(summary(e, type = "response"), c(2, 5, 6)),
       pairs = columns(pairs(e), c("estimate", "SE", "p.value")),
       coefficients = unname(coef(summary(fit))[, 1:2]))
}
tight <- glm.control(1e-12)
ships <- dataset("ships"); ships <- ships[ships$service > 0, ]
out$glm <- list(
  quasi = from_glm(glm(count ~ spray, quasipoisson, sprays, control = tight), "spray"),
  negative_binomial = from_glm(glm.nb(count ~ spray, sprays, control = tight), "spray"),
  binomial = from_glm(glm(cbind(count, 30 - count) ~ spray, binomial, sprays, control = tight), "spray"),
  gamma = from_glm(glm(time ~ poison * treatment, Gamma, poisons, control = tight), "treatment"),
  quadratic = from_glm(glm(conc ~ source + percent + I(percent^2), Gamma("log"), pigs, control = tight), "source"),
  exposure = from_glm(glm(incidents ~ type, poisson, ships, offset = log(service), control = tight), "type", offset = 0))

# Trends: the sequential tests of the powers
out$trend <- list(
  unequal = anova(lm(conc ~ source + percent + I(percent^2) + I(percent^3), pigs))$F[2:4],
  units = columns(anova(lmer(distance ~ poly(age, 3)[, 1] + poly(age, 3)[, 2] + poly(age, 3)[, 3] + (1 | Subject), teeth)), c("F value", "DenDF")),
  curve = unname(predict(lm(conc ~ percent + I(percent^2), pigs), data.frame(percent = c(10, 16)))))

# Coefficients and effects
table <- function(fit) {
  s <- coef(summary(fit)); setNames(split(unname(s[, 1:2]), seq_len(nrow(s))), rownames(s))
}
out$coefficients <- list(
  "Gas ~ Insul * Temp" = table(lm(Gas ~ Insul * Temp, gas)),
  "Gas ~ Insul / Temp" = table(lm(Gas ~ Insul / Temp, gas)),
  "volume ~ girth * height + I(girth^2)" = table(lm(volume ~ girth * height + I(girth^2), trees)),
  "distance ~ Sex * age + (1 | Subject)" = table(lmer(distance ~ Sex * age + (1 | Subject), teeth)),
  "distance ~ Sex * age + (age | Subject)" = table(lmer(distance ~ Sex * age + (age | Subject), teeth,
    control = lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-10)))))
signs <- transform(npk, N = 2 * N - 1, P = 2 * P - 1, K = 2 * K - 1)[-1, ]
out$effects <- unname(coef(summary(lm(yield ~ block + (N + P + K)^2, signs)))[7:12, c(1, 3, 4)])

# Models that only a formula can state
options(contrasts = c("contr.sum", "contr.poly"))
from_formula <- function(fit, factor, ...) {
  e <- emmeans(fit, factor, ...)
  list(means = columns(summary(e), c("emmean", "SE", "df")), pairs = columns(pairs(e), c("estimate", "SE", "df")))
}
exact <- lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-10))
tooth$dose <- factor(tooth$dose); oats <- dataset("oats")[-c(2, 9, 30), ]
nested <- glm(len ~ supp / dose, Gamma("log"), tooth[-(1:3), ], control = tight)
chosen <- glm(yield ~ factor(N) * factor(P) + factor(K), Gamma("log"), npk[-1, ], control = tight)
slopes <- lmer(distance ~ Sex * age + (age | Subject), teeth[-c(2, 9, 30), ], control = exact)
out$formulas <- list(
  nested = from_formula(nested, "supp"), chosen = from_formula(chosen, "P"),
  nested_tests = drop1(nested, ~., test = "LRT")$Deviance[-1] - deviance(nested),
  chosen_tests = drop1(chosen, ~., test = "LRT")$Deviance[-1] - deviance(chosen),
  slopes = from_formula(slopes, "Sex", at = list(age = 14)),
  own_slopes = columns(emtrends(slopes, "Sex", "age"), c("age.trend", "SE", "df")),
  crossed = from_formula(lmer(yield ~ nitrogen + (1 | block) + (1 | variety), oats, control = exact), "nitrogen"))

cases <- sapply(out, jsonlite::toJSON, digits = I(9), auto_unbox = TRUE)
writeLines(c("{", paste0('"', names(out), '": ', cases, collapse = ",\n"), "}"), "results.json")
