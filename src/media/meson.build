media_deps = [base, wire, floor]
media = declare_dependency(
  dependencies: media_deps,
  link_with: static_library('media',
    dependencies: media_deps))
