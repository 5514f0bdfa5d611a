sip_deps = [base, store, wire, directory, sofia, sodium, openssl, dl]
sip_library = static_library('sip',
  'aftermath.c', 'backlog.c', 'inlet.c', 'lingering.c', 'overload.c', 'remnants.c', 'verbatim.c',
  'tap.c', 'tap_censor.c',
  'accounts.c', 'arrival.c', 'authenticator.c', 'digest.c', 'flow.c', 'nonces.c', 'remote_cseq.c',
  'slowing.c', 'tls_connection.c', 'tls_context.c',
  'dialog.c', 'dialog_client.c', 'dialog_probe.c', 'dialog_progress.c', 'dialog_server.c',
  'dialog_name.c', 'draft.c', 'far_end.c', 'listeners.c', 'parser.c', 'pump.c',
  'received.c', 'screen.c', 'session_timer.c', 'stack.c', 'target.c', 'trace.c',
  'event_dialog.c', 'headers.c', 'notifier.c', 'subscriber.c', 'transaction.c',
  'dialog_errand.c', 'dialog_response.c', 'far_end_send.c', 'login.c', 'registrant.c', 'user_agent.c',
  'dialog_record.c', 'dialog_resume.c', 'dialog_stray.c', 'far_end_record.c', 'far_user.c',
  'leg_record.c', 'stack_reload.c', 'survival.c',
  dependencies: sip_deps)
# sofia-sip's headers are not passed on: no other module may include them.
sip = declare_dependency(link_with: sip_library, dependencies: [base, store, wire, directory])
