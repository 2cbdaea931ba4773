"""For the OpenAPI document: the shapes of answers that the library or a service builds itself."""
