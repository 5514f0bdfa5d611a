wire_deps = [base, libxml2]
wire = declare_dependency(
  dependencies: wire_deps,
  link_with: static_library('wire',
    run_command('sh', '-c', 'ls *.c 2>/dev/null', check: false).stdout().split(),
    dependencies: wire_deps))
