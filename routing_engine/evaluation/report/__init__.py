"""An assessment as one self-contained page that prints well."""
