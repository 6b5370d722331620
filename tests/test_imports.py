import graphlib

import grimp


def test_no_module_imports_itself_by_a_detour():
    graph = grimp.build_graph("gradtheory", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert set(graphlib.TopologicalSorter(imports).static_order()) == graph.modules
