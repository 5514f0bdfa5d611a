participating_deps = [base, wire, directory, media, call]
participating = declare_dependency(
  dependencies: participating_deps,
  link_with: static_library('participating',
    'originating.c', 'relay.c', 'role.c', 'sdp.c', 'terminating.c', 'usage.c',
    dependencies: participating_deps))
