"""The hybrid optimiser: LP seeds along the whole front, refined by ERA."""
