"""Search a catalogue for ships, after Armellin et al. (TheAntipodes)."""
