floor_deps = [base, wire]
floor = declare_dependency(
  dependencies: floor_deps,
  link_with: static_library('floor',
    'general.c', 'messages.c', 'participant.c', 'policy.c', 'queue.c', 'server.c', 'timers.c',
    dependencies: floor_deps))
