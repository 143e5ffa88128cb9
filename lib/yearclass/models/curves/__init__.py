"""Spawner-recruit curves of one population, fitted by maximum likelihood."""
