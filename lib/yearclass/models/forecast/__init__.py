"""Recruitment forecasts from juvenile surveys (Zhang, Bailey and Chan 2010)."""
