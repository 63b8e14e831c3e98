"""Figures as data: any quantity of any runs by its name, grouped, fitted and made into a `Chart`."""
