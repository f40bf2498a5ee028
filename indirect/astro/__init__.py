"""Central bodies, epochs, ephemerides, catalogues, and Kepler's and Lambert's problems."""
