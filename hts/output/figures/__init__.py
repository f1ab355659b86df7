"""What the reports, the workbooks and the pack say of a run, as tables with the headings that a planner sees.

A heading that ends in `, %` holds hundredths, and one that speaks of a change or of `against` is shown with its sign.
"""
