floor_deps = [base, store, wire]
floor = declare_dependency(
  dependencies: floor_deps,
  link_with: static_library('floor',
    'client.c', 'client_arbiter.c', 'client_message.c', 'client_notice.c', 'client_off_network.c',
    'client_listener.c', 'client_on_network.c',
    'arbiter.c', 'constituent.c', 'general.c', 'leg.c', 'messages.c', 'moderation.c',
    'ncf_member.c', 'ncf_messages.c', 'ncf_superior.c', 'ncf_switch.c', 'ncf_talkers.c',
    'participant.c', 'policy.c', 'queue.c', 'receive.c', 'server.c', 'talker.c', 'timers.c',
    'track.c',
    'memo.c', 'records.c', 'resume.c',
    dependencies: floor_deps))
