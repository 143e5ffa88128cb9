"""One change in survival variance for all the stocks of a species, by mixed effects."""
