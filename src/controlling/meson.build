controlling_deps = [focus]
controlling = declare_dependency(
  dependencies: controlling_deps,
  link_with: static_library('controlling',
    'alias.c', 'constituent.c', 'group_invitation.c', 'owned_alias.c', 'owned_alias_record.c',
    'private_call.c', 'private_change.c', 'private_record.c', 'regroup.c', 'role.c',
    'user_message.c',
    dependencies: controlling_deps))
