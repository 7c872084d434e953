"""V-Maps from a neural network (thesis 4.3). Only some modules here import torch."""
