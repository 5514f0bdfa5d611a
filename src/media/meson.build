media_deps = [base, store, wire, floor]
media = declare_dependency(
  dependencies: media_deps,
  link_with: static_library('media',
    'backlog.c', 'berth.c', 'bridge.c', 'control.c', 'datagram.c', 'dock.c', 'endpoint.c',
    'formats.c', 'gist.c', 'hold.c', 'hub.c', 'inbox.c', 'joining.c', 'latch.c', 'mcpc_filter.c',
    'media.c', 'outbox.c', 'own_ports.c', 'party.c', 'port.c', 'port_pool.c', 'receipts.c',
    'recording.c', 'replay.c', 'route.c', 'sightings.c', 'sources.c', 'speech.c', 'stay.c',
    'worker.c', 'grant_times.c', 'news.c',
    'bridge_record.c', 'connection_record.c', 'dock_record.c', 'endpoint_record.c',
    'restoration.c',
    'loan.c',
    dependencies: media_deps))
