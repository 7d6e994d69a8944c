from random import Random

from xcsp_solver.local_search.sheet import Sheet


def sheet_of(model, seed, is_whole=False):
    return Sheet(model, model.domains, Random(seed), lambda: None, is_whole)


def values_in(sheet):
    """Of the instance's variables."""
    cells, domains = sheet.of_variable, sheet.domains
    values = [
        sheet.cells.value_of(cells[x]) if x in cells else domains.bounds(x)[0] for x in domains.variables()
    ]
    return sheet.model.instance_values(values)
