admin_deps = [base, directory, media, sip, call, libevent_http]
admin = declare_dependency(
  dependencies: admin_deps,
  link_with: static_library('admin',
    'http.c', 'metrics.c',
    dependencies: admin_deps))
