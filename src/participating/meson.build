participating_deps = [base, wire, directory, media, call]
participating = declare_dependency(
  dependencies: participating_deps,
  link_with: static_library('participating',
    'affiliation.c', 'alert.c', 'alias.c', 'alias_call.c', 'alias_link.c', 'binding.c',
    'connector.c', 'group_link.c', 'group_owner.c', 'originating.c', 'pre_established.c',
    'pre_established_call.c', 'pre_established_incoming.c', 'pre_established_refer.c', 'reach.c',
    'registrar.c', 'regroup.c', 'relay.c', 'relay_media.c', 'relay_user.c', 'role.c', 'sdp.c',
    'sdp_pre_established.c', 'served_user.c', 'session_name.c', 'settings.c', 'terminating.c',
    'user_message.c', 'user_urgency.c', 'wish.c',
    dependencies: participating_deps))
