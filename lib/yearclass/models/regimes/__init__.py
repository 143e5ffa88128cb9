"""Steps in a stock's productivity or recruitment, and whether spawners drive it."""
