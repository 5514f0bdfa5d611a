directory_deps = [base, wire, libxml2]
directory = declare_dependency(
  dependencies: directory_deps,
  link_with: static_library('directory',
    'advice.c', 'attribute.c', 'credential_rules.c', 'duration.c', 'identity_rules.c', 'index.c',
    'load.c', 'network_rules.c', 'problems.c', 'schema.c', 'snapshot.c', 'value.c', 'xml_fault.c',
    'xml_tree.c',
    dependencies: directory_deps))
