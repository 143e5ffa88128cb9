"""The extended Ricker model across regions: pooled, unpooled and hierarchical."""
