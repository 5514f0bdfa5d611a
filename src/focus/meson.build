focus_deps = [base, wire, directory, media, call]
focus = declare_dependency(
  dependencies: focus_deps,
  link_with: static_library('focus',
    'absentee.c',
    'affiliation.c', 'affiliation_record.c', 'alert.c', 'announcement.c', 'derived_group.c',
    'floor_terms.c', 'focus.c', 'group_call.c', 'group_call_record.c',
    'group_end.c', 'group_invite.c', 'group_member.c', 'group_policy.c', 'group_start.c',
    'group_state.c', 'group_state_record.c', 'group_urgency.c', 'notice.c', 'overview.c',
    'participant.c', 'reload.c', 'revise.c', 'roster.c', 'sdp.c', 'session.c', 'session_record.c',
    'temporary.c',
    dependencies: focus_deps))
