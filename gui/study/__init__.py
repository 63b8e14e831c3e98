"""The Study page: many runs, their labels, and the figures and tables that are made of them."""
