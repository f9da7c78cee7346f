"""import-linter orders the folders. This test also covers the modules within each folder."""

import graphlib

import grimp


def test_no_module_imports_itself_through_others():
    graph = grimp.build_graph("substation_planner", cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    order = list(graphlib.TopologicalSorter(imports).static_order())  # raises at a cycle
    dock, commands = "substation_planner.ui.panel.dock", "substation_planner.ui.commands.study"
    assert order.index(commands) < order.index(dock)
