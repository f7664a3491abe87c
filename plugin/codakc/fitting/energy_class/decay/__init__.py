"""Second stage: the reference curves, and how stations depart from them."""
