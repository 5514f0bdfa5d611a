controlling_deps = [base, wire, directory, media, call]
controlling = declare_dependency(
  dependencies: controlling_deps,
  link_with: static_library('controlling',
    'alias.c', 'owned_alias.c',
    'affiliation.c', 'alert.c', 'announcement.c', 'floor_terms.c', 'group_call.c',
    'group_invite.c', 'group_member.c', 'group_policy.c', 'group_start.c', 'group_state.c',
    'group_urgency.c', 'notice.c', 'participant.c', 'private_call.c', 'private_change.c',
    'role.c', 'roster.c', 'sdp.c', 'session.c', 'user_message.c',
    dependencies: controlling_deps))
