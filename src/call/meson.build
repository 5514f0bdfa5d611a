call_deps = [base, wire, directory, media, sip]
call = declare_dependency(
  dependencies: call_deps,
  link_with: static_library('call',
    'anchor.c', 'call_log.c', 'call_type.c', 'from_sip.c', 'gateway.c', 'leg.c', 'message.c',
    'negotiation.c', 'node.c', 'refusal.c', 'route.c',
    'forward.c', 'psi.c', 'route_incoming.c', 'watchers.c', 'sip_leg.c', 'to_sip.c',
    dependencies: call_deps))
