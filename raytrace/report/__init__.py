"""Plots and reports. Importing one of these modules loads matplotlib."""
