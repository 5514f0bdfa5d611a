floor_deps = [base, wire]
floor = declare_dependency(
  dependencies: floor_deps,
  link_with: static_library('floor',
    'arbiter.c', 'general.c', 'messages.c', 'moderation.c', 'participant.c', 'policy.c', 'queue.c',
    'receive.c', 'server.c', 'talker.c', 'timers.c', 'track.c',
    dependencies: floor_deps))
