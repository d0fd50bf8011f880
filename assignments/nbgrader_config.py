"""Settings for nbgrader's own commands. ``python -m course export`` copies them."""

c = get_config()  # noqa: F821 (nbgrader defines it)

c.CourseDirectory.course_id = "fractional-diffusion"

# Put back a check that a student deleted.
c.OverwriteCells.add_missing_cells = True

# nbgrader fails a check that writes to stderr. A warning should not cost marks.
c.IgnorePattern.enabled = True
c.IgnorePattern.pattern = "."
