iwf_deps = [base, wire, directory, store, media, call]
iwf_sources = ['absent.c']
if terminal.found()
  iwf_deps += terminal
  iwf_sources = [
    'affiliation.c', 'call.c', 'call_record.c', 'conduit.c', 'downlink.c', 'keying.c',
    'originating.c', 'patch.c', 'role.c', 'sdp.c', 'talk_path.c', 'terminating.c', 'transcoder.c',
    'uplink.c', 'vox.c',
  ]
endif

iwf = declare_dependency(
  dependencies: iwf_deps,
  link_with: static_library('iwf', iwf_sources, dependencies: iwf_deps))
