"""Each stock's SPR(F=0): the routes to it, and the choice between them."""
