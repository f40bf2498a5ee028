"""From an averaged solution to the best exact one near it.

The exact cost ripples with the final longitude, and has a minimum in nearly every turn. So that
longitude is first tethered, the tether is walked along, and the best place is then set free.
"""
