"""`validate`: check records against MARC 21 or AMC, and against what archives ask of them."""
