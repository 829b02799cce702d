"""What `import linework` offers: thin classes and functions above the packages that do the work."""
