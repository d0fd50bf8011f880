"""Settings for nbgrader's own commands. ``python -m course export`` copies them."""

from nbgrader import preprocessors

c = get_config()  # noqa: F821 (nbgrader defines it)

c.CourseDirectory.course_id = "fractional-diffusion"


class RestoreCells(preprocessors.OverwriteCells):
    """Puts a deleted cell back after the nearest cell that came before it.

    nbgrader's own method raises KeyError if that one is locked text or code.
    """

    def add_missing_grade_cells(self, nb, resources):
        source = self.gradebook.find_notebook(self.notebook_id, self.assignment_id)
        points = {cell.name: cell.max_score for cell in source.grade_cells}
        answers = {cell.name for cell in source.solution_cells}
        place = 0
        for cell in source.source_cells:
            names = [c.metadata.get("nbgrader", {}).get("grade_id") for c in nb.cells]
            if cell.name in names:
                place = names.index(cell.name) + 1
            elif cell.name in points:
                self.log.warning("Restoring the deleted cell %s", cell.name)
                manual = cell.name in answers
                # A check goes after the student's own cells, which may be the answer.
                while not manual and place < len(names) and names[place] is None:
                    place += 1
                new = self.missing_cell_transform(cell, points[cell.name], manual)
                nb.cells.insert(place, new)
                place += 1
        return nb, resources


# Put back a check or an answer that a student deleted.
c.OverwriteCells.add_missing_cells = True
c.Autograde.sanitize_preprocessors = [
    preprocessors.ClearOutput,
    preprocessors.DeduplicateIds,
    preprocessors.OverwriteKernelspec,
    RestoreCells,
    preprocessors.CheckCellMetadata,
]

# nbgrader fails a check that writes to stderr. A warning should not cost marks.
c.IgnorePattern.enabled = True
c.IgnorePattern.pattern = "."
