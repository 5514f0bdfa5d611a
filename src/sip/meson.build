sip_deps = [base, wire, directory, sofia]
sip_library = static_library('sip',
  'dialog.c', 'dialog_client.c', 'dialog_server.c', 'draft.c', 'far_end.c', 'listeners.c', 'parser.c', 'pump.c',
  'received.c', 'screen.c', 'session_timer.c', 'stack.c', 'trace.c',
  dependencies: sip_deps)
# sofia-sip's headers are not passed on: no other module may include them.
sip = declare_dependency(link_with: sip_library, dependencies: [base, wire, directory])
