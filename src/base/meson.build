base_deps = [libevent, sodium, threads]
base = declare_dependency(
  include_directories: public_headers,
  dependencies: base_deps,
  link_with: static_library('base',
    'address.c', 'arena.c', 'log.c', 'loop.c', 'mailbox.c', 'random.c', 'str.c', 'text.c',
    'errand.c', 'thread.c',
    include_directories: public_headers, dependencies: base_deps))
