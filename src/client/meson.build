client = dependency('', required: false)
if terminal.found()
  client_deps = [base, wire, directory, sip, terminal, jansson]
  client = declare_dependency(
    dependencies: client_deps,
    link_with: static_library('client',
      'command_line.c', 'option.c', 'option_table.c', 'profile.c', 'client_id.c',
      'on_network.c',
      'desk.c', 'ending.c', 'event.c', 'handset.c', 'keyboard.c', 'live_line.c', 'printable.c',
      'quit_signals.c', 'script.c',
      'switchboard.c', 'agent.c', 'sign_on.c', 'publication.c', 'affiliation.c',
      'call.c', 'change.c', 'content.c', 'invitation.c', 'on_demand.c', 'sdp.c', 'secure.c',
      'session.c', 'pre_established.c', 'refer.c', 'connect.c',
      'off_network.c', 'off_network_call.c', 'off_network_group.c',
      'load.c', 'load_config.c', 'load_plan.c', 'load_run.c', 'load_tally.c', 'load_team.c',
      'load_user.c', 'load_voice.c',
      dependencies: client_deps))
  install_man('../../docs/mcptt-ua.1')
endif
