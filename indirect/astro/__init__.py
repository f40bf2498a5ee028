"""Constants, epochs, bodies on Keplerian orbits and catalogues of them."""
