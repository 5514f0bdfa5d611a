non_controlling_deps = [focus]
non_controlling = declare_dependency(
  dependencies: non_controlling_deps,
  link_with: static_library('non_controlling',
    'calling.c', 'invited.c', 'regrouping.c', 'role.c', 'superior.c',
    dependencies: non_controlling_deps))
