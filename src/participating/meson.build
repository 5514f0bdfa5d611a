participating_deps = [base, wire, directory, media, call]
participating = declare_dependency(
  dependencies: participating_deps,
  link_with: static_library('participating',
    'affiliation.c', 'affiliation_describe.c', 'affiliation_record.c', 'affiliation_review.c',
    'alert.c', 'alias.c', 'alias_call.c', 'alias_link.c', 'alias_record.c', 'binding.c',
    'binding_record.c', 'connector.c', 'group_link.c', 'group_link_exchange.c', 'group_owner.c',
    'originating.c', 'pre_established.c', 'pre_established_call.c', 'pre_established_incoming.c',
    'pre_established_record.c', 'pre_established_refer.c', 'reach.c', 'records.c', 'registrar.c',
    'regroup.c', 'regroup_record.c', 'relay.c', 'relay_ledger.c', 'relay_media.c', 'relay_record.c',
    'relay_user.c', 'review.c', 'role.c', 'sdp.c', 'sdp_pre_established.c', 'served_user.c',
    'session_name.c', 'session_name_record.c', 'settings.c', 'terminating.c', 'user_ledger.c',
    'user_message.c', 'user_urgency.c', 'wish.c',
    dependencies: participating_deps))
