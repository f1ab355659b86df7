"""The stages that a model's paths pass through. Each takes a stream of paths, and gives one."""
