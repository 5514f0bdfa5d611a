media_deps = [base, wire, floor]
media = declare_dependency(
  dependencies: media_deps,
  link_with: static_library('media',
    'backlog.c', 'bridge.c', 'control.c', 'datagram.c', 'endpoint.c', 'formats.c', 'gist.c',
    'hub.c', 'inbox.c', 'latch.c', 'media.c', 'outbox.c', 'own_ports.c', 'party.c', 'port.c',
    'port_pool.c', 'recording.c', 'replay.c', 'sightings.c', 'sources.c', 'speech.c', 'worker.c',
    dependencies: media_deps))
