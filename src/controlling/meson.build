controlling_deps = [base, wire, directory, media, call]
controlling = declare_dependency(
  dependencies: controlling_deps,
  link_with: static_library('controlling',
    'affiliation.c', 'floor_terms.c', 'group_call.c', 'group_policy.c', 'participant.c',
    'private_call.c', 'role.c', 'sdp.c', 'session.c',
    dependencies: controlling_deps))
