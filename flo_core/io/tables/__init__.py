"""The tables that people keep: products, yards and orders."""
