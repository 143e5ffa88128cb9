"""The effect of a partner stock or a covariate on pre-recruit survival, across regions."""
