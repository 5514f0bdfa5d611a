call_deps = [base, store, wire, directory, media, sip]
call = declare_dependency(
  dependencies: call_deps,
  link_with: static_library('call',
    'alias.c',
    'ledger.c', 'ledger_reading.c', 'ledger_record.c',
    'body_record.c', 'leg_record.c', 'message_record.c', 'sdp_record.c',
    'anchor.c', 'call_log.c', 'call_type.c', 'from_sip.c', 'gateway.c', 'leg.c', 'message.c',
    'negotiation.c', 'node.c', 'refusal.c', 'route.c',
    'forward.c', 'psi.c', 'route_incoming.c', 'urgency.c', 'watchers.c', 'to_sip.c',
    'call_leg.c', 'call_leg_requests.c',
    'call_leg_info.c', 'call_leg_record.c', 'gateway_admission.c', 'gateway_record.c', 'negotiation_record.c',
    'from_sip_body.c', 'from_sip_refer.c',
    'from_sip_register.c', 'gateway_leg.c', 'notifier_leg.c',
    'request_leg.c', 'sip_names.c', 'subscriber_leg.c',
    dependencies: call_deps))
