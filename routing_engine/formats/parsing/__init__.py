"""What all readers share: text, the draft that they fill, and the meaning of its values."""
