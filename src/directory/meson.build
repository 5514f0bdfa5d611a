directory_deps = [base, wire, libxml2]
directory = declare_dependency(
  dependencies: directory_deps,
  link_with: static_library('directory',
    dependencies: directory_deps))
