participating_deps = [base, wire, directory, media, call]
participating = declare_dependency(
  dependencies: participating_deps,
  link_with: static_library('participating',
    'affiliation.c', 'alert.c', 'binding.c', 'group_link.c', 'group_owner.c', 'originating.c',
    'reach.c', 'registrar.c', 'relay.c', 'role.c', 'sdp.c', 'served_user.c', 'session_name.c',
    'settings.c', 'terminating.c', 'user_urgency.c',
    dependencies: participating_deps))
