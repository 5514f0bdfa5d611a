floor_deps = [base, wire]
floor = declare_dependency(
  dependencies: floor_deps,
  link_with: static_library('floor',
    dependencies: floor_deps))
