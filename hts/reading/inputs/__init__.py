"""The planner's other files, each matched to the demand."""
