"""A dynamic count model that borrows strength through the hierarchy."""
