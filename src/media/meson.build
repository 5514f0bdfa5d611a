media_deps = [base, store, wire, floor]
media_sources = [
  'backlog.c', 'berth.c', 'bridge.c', 'control.c', 'courier.c', 'datagram.c', 'dock.c',
  'endpoint.c', 'formats.c', 'gist.c', 'grant_times.c', 'hold.c', 'hub.c', 'inbox.c', 'intake.c',
  'joining.c', 'latch.c', 'loan.c', 'mcpc_filter.c', 'media.c', 'news.c', 'outbox.c', 'own_ports.c',
  'party.c', 'port.c', 'port_pool.c', 'receipts.c', 'recording.c', 'replay.c', 'route.c',
  'sender.c', 'sightings.c', 'sources.c', 'speech.c', 'stay.c', 'worker.c',
  'bridge_record.c', 'connection_record.c', 'dock_record.c', 'endpoint_record.c', 'restoration.c',
]

liburing = dependency('liburing', version: '>= 2.3', required: get_option('io_uring'),
  include_type: 'system')
media_sources += liburing.found() ? 'ring_uring.c' : 'ring_absent.c'

media = declare_dependency(
  dependencies: media_deps,
  link_with: static_library('media', media_sources, dependencies: [media_deps, liburing]))
