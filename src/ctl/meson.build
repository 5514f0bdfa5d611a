ctl_deps = [base, libevent_http, libxml2, jansson]
ctl = declare_dependency(
  dependencies: ctl_deps,
  link_with: static_library('ctl',
    'commands.c', 'output.c', 'remote.c', 'target.c', 'views.c',
    dependencies: ctl_deps))
install_man('../../docs/mcpttctl.1')
