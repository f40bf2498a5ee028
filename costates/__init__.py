"""From a symbolic spacecraft model to the machine code of its costate equations."""

from costates.model import Chart, Model, ModelError
from costates.three_body import three_body
from costates.two_body import cartesian, equinoctial

__all__ = ["Chart", "Model", "ModelError", "cartesian", "equinoctial", "three_body"]
