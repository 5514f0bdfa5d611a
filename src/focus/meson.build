focus_deps = [base, wire, directory, media, call]
focus = declare_dependency(
  dependencies: focus_deps,
  link_with: static_library('focus',
    'affiliation.c', 'alert.c', 'announcement.c', 'floor_terms.c', 'focus.c', 'group_call.c',
    'group_end.c', 'group_invite.c', 'group_member.c', 'group_policy.c', 'group_start.c',
    'group_state.c', 'group_urgency.c', 'notice.c', 'participant.c', 'roster.c', 'sdp.c',
    'session.c', 'temporary.c',
    dependencies: focus_deps))
