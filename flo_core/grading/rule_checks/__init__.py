"""Each grading rule, measured on one virtual board and put into words."""
